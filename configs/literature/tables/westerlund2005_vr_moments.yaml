table: westerlund2005_vr_moments
title: "Westerlund (2005, Econometric Reviews): moments of the variance-ratio statistics"
experiment: ../experiments/variance_ratio.yaml
note: At T = 1,000.
cells:
  deterministic: [constant, trend]
  regressors: [1, 2, 3, 4, 5, 6, 7]
  statistic: [group, panel]
  moment: [mean, variance]
rows: [deterministic, regressors]
columns: [statistic, moment]
digits: 8
select: {variable: $moment}
keys:
  statistic: {group: {statistic: vr}}
