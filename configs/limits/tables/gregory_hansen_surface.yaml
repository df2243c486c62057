table: gregory_hansen_surface
title: Critical values of the Gregory-Hansen statistics, from surfaces that allow for the trimming
experiment: ../experiments/gregory_hansen.yaml
note: A critical value is the sum of each coefficient times its term; trim is floor(0.15 T + 0.5)/T - 0.15. No lags and no kernel correction.
cells:
  shift: [level, regime]
  unit_test: [adf, zt, za]
  regressors: [1, 2, 3, 4, 5]
  probability: [0.01, 0.05, 0.1]
  term: ["1", 1/T, 1/T^2, 1/T^3, trim]
rows: [shift, unit_test, regressors, probability]
columns: [term]
digits: 2
select: {variable: quantile_coefficient, statistic: "${shift}_$unit_test"}
