table: westerlund2005_table1
title: "Westerlund (2005), Table 1: moments of the ECM statistics"
experiment: ../experiments/limit.yaml
published: {replications: 10_000}
rows: [statistic, deterministic]
columns: [moment, regressors]
headings: {statistic: Test, deterministic: Case}
labels:
  statistic: {group_t: EG t, group_gamma: EG gamma, panel_t: EP t, panel_gamma: EP gamma}
  moment: {mean: Expected value, variance: Variance}
  regressors: K = {}
select: {variable: $moment}
keys:
  statistic:
    group_t: {statistic: t}
    group_gamma: {statistic: gamma}
