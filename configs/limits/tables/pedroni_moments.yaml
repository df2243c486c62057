table: pedroni_moments
title: Limit moments of the Pedroni statistics
experiment: ../experiments/pedroni_series.yaml
cells:
  statistic: [panel_v, panel_rho, panel_t, group_rho, group_t]
  deterministic: [none, constant, trend]
  regressors: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
  moment: [mean, variance]
rows: [deterministic, regressors]
columns: [statistic, moment]
digits: 3
note: At T = infinity, from the cosine series of Brownian motion.
select: {variable: $moment}
keys:
  statistic:
    group_rho: {statistic: rho}
    group_t: {statistic: t}
