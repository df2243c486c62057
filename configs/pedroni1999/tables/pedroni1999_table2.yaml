table: pedroni1999_table2
title: "Pedroni (1999), Table 2: adjustment terms"
experiment: ../experiments/limit.yaml
published: {replications: 100_000}
rows: [deterministic, regressors]
columns: [statistic, moment]
headings: {deterministic: Case, regressors: m}
labels:
  deterministic: {none: Standard, constant: Intercepts, trend: Trends}
  statistic: {panel_v: Panel v, panel_rho: Panel rho, panel_t: Panel t, group_rho: Group rho, group_t: Group t}
  moment: {mean: Mean, variance: Variance}
select: {variable: $moment}
keys:
  statistic:
    group_rho: {statistic: rho}
    group_t: {statistic: t}
