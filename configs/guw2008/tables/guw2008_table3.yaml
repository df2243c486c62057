table: guw2008_table3
title: "Gengenbach, Urbain and Westerlund (2008), Table 3: critical values of the panel t test"
experiment: ../experiments/panel_limit.yaml
published: {replications: 10_000}
note: m regressors come with m + 1 common factors.
rows: [model, N]
columns: [regressors, quantity]
headings: {model: Model}
labels:
  regressors: m = {}
  quantity: {cv10: 10%, cv5: 5%, cv1: 1%}
select: {statistic: t, variable: quantile, units: $N}
keys:
  quantity:
    cv10: {probability: 0.1}
    cv5: {probability: 0.05}
    cv1: {probability: 0.01}
