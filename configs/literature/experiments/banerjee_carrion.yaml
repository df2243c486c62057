name: banerjee_carrion2017
description: The CCE cointegration test on independent random walks, allowing for one factor and for the most.
replications: 2000
process: {name: random_walks}
grid:
  regressors: [1, 2, 3]
  units: [20, 30, 50, 70, 100, 200]
  periods: [30, 50, 70, 100, 200]
statistics:
  constant_1_0: {name: banerjee_carrion, deterministic: constant, n_factors: 1, lags: 0}
  constant_1_1: {name: banerjee_carrion, deterministic: constant, n_factors: 1, lags: 1}
  constant_1_2: {name: banerjee_carrion, deterministic: constant, n_factors: 1, lags: 2}
  constant_all_0: {name: banerjee_carrion, deterministic: constant, n_factors: all, lags: 0}
  constant_all_1: {name: banerjee_carrion, deterministic: constant, n_factors: all, lags: 1}
  constant_all_2: {name: banerjee_carrion, deterministic: constant, n_factors: all, lags: 2}
  trend_1_0: {name: banerjee_carrion, deterministic: trend, n_factors: 1, lags: 0}
  trend_1_1: {name: banerjee_carrion, deterministic: trend, n_factors: 1, lags: 1}
  trend_1_2: {name: banerjee_carrion, deterministic: trend, n_factors: 1, lags: 2}
  trend_all_0: {name: banerjee_carrion, deterministic: trend, n_factors: all, lags: 0}
  trend_all_1: {name: banerjee_carrion, deterministic: trend, n_factors: all, lags: 1}
  trend_all_2: {name: banerjee_carrion, deterministic: trend, n_factors: all, lags: 2}
summaries: {quantiles: {probabilities: [0.05, 0.1]}}
