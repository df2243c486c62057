name: pedroni_limits
description: Pedroni's functionals, extrapolated to T = infinity. An independent check of pedroni_series.yaml.
replications: 3.5e6
process: {name: random_walks, regressors: 12}
grid: {periods: [200, 300, 500, 1000, 2000]}
statistics:
  pedroni_limit: {regressors: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]}
summaries:
  moments:
    ratios:
      panel_v: {q2: -1}
      panel_rho: {qdq: 1, q2: -1}
      panel_t: {qdq: 1, q2: -0.5, dq2: -0.5}
surface: {periods: 2}
