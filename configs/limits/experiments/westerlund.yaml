name: westerlund_limits
description: Westerlund's functionals, extrapolated to T = infinity. Zero regressors has closed forms to check against.
replications: 3e6
process: {name: random_walks, regressors: 12}
grid: {periods: [200, 300, 500, 1000, 2000]}
statistics:
  westerlund_limit: {regressors: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]}
summaries:
  moments:
    ratios:
      panel_gamma: {qdw: 1, q2: -1}
      panel_t: {qdw: 1, q2: -0.5}
surface: {periods: 2}
