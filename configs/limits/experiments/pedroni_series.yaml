name: pedroni_series_limits
description: Pedroni's functionals at T = infinity, from 128 terms of the cosine series of Brownian motion.
replications: 2e7
process: {name: random_walks, regressors: 12, periods: 128}
statistics:
  pedroni_series_limit: {regressors: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]}
summaries:
  moments:
    ratios:
      panel_v: {q2: -1}
      panel_rho: {qdq: 1, q2: -1}
      panel_t: {qdq: 1, q2: -0.5, dq2: -0.5}
