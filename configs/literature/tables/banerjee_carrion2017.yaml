table: banerjee_carrion2017
title: "Banerjee and Carrion-i-Silvestre (2017), Tables I to IV: critical values of the CCE cointegration test"
experiment: ../experiments/banerjee_carrion.yaml
fitted: true
note: The error variance divides by T less the columns, and with one factor the test regression has no deterministic terms.
cells:
  deterministic: [constant, trend]
  regressors: [1, 2, 3]
  factors: [1, 2, 3, 4]
  lags: [0, 1, 2]
  N: [20, 30, 50, 70, 100, 200]
  T: [30, 50, 70, 100, 200]
  percent: [5, 10]
omit:
  - {regressors: 1, factors: [3, 4]}
  - {regressors: 2, factors: [2, 4]}
  - {regressors: 3, factors: [2, 3]}
rows: [deterministic, regressors, factors, lags, T]
columns: [percent, N]
digits: 2
select: {variable: quantile, units: $N, periods: $T, statistic: "${deterministic}_all_${lags}_cadf"}
keys:
  factors: {1: {statistic: "${deterministic}_1_${lags}_cadf"}}
  percent: {5: {probability: 0.05}, 10: {probability: 0.1}}
