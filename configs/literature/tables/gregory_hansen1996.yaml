table: gregory_hansen1996
title: "Gregory and Hansen (1996): asymptotic critical values of the tests with a break"
experiment: ../experiments/gregory_hansen.yaml
note: Extrapolated to T = infinity from T = 50 to 300 by a line in 1/T.
cells:
  statistic: [ADF_Zt, Za]
  model: [C, C/T, C/S, C/S/T]
  regressors: [1, 2, 3, 4]
  percent: [1, 5, 10]
rows: [statistic, model, regressors]
columns: percent
digits: 2
select: {variable: quantile_coefficient, term: "1"}
keys:
  statistic: {ADF_Zt: {statistic: "${shift}_zt"}, Za: {statistic: "${shift}_za"}}
  model: {C: {shift: level}, C/T: {shift: trend}, C/S: {shift: regime}, C/S/T: {shift: regime-trend}}
  percent: {1: {probability: 0.01}, 5: {probability: 0.05}, 10: {probability: 0.1}}
