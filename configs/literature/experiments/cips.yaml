name: pesaran2007_cips
description: CIPS with no lags. A factor with equal loadings would leave its law as it is, so there is none.
replications: 20_000
process: {name: random_walks, regressors: 0}
grid:
  units: [10, 15, 20, 30, 50, 70, 100, 200]
  periods: [10, 15, 20, 30, 50, 70, 100, 200]
statistics:
  none: {name: cips, lags: 0, deterministic: none}
  constant: {name: cips, lags: 0, deterministic: constant}
  trend: {name: cips, lags: 0, deterministic: trend}
summaries: {quantiles: {probabilities: [0.01, 0.05, 0.1]}}
