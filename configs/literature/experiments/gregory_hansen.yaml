name: gregory_hansen1996
description: The Gregory-Hansen statistics with no lags and no kernel correction, extrapolated to T = infinity.
replications: 40_000
process: {name: random_walks}
grid:
  regressors: [1, 2, 3, 4]
  periods: [50, 100, 150, 250, 300]
statistics:
  level: {name: gregory_hansen_unit, shift: level, lags: 0, bandwidth: 0}
  trend: {name: gregory_hansen_unit, shift: trend, lags: 0, bandwidth: 0}
  regime: {name: gregory_hansen_unit, shift: regime, lags: 0, bandwidth: 0}
  regime-trend: {name: gregory_hansen_unit, shift: regime-trend, lags: 0, bandwidth: 0}
summaries: {quantiles: {probabilities: [0.01, 0.05, 0.1]}}
surface: {periods: 1}
