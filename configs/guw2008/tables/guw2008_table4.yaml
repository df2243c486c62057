table: guw2008_table4
title: "Gengenbach, Urbain and Westerlund (2008), Table 4: critical values of the panel Wald test"
experiment: ../experiments/panel_limit.yaml
published: {replications: 10_000}
note: m regressors come with m + 1 common factors.
rows: [model, N]
columns: [regressors, quantity]
headings: {model: Model}
labels:
  regressors: m = {}
  quantity: {cv10: 10%, cv5: 5%, cv1: 1%}
select: {statistic: wald, variable: quantile, units: $N}
keys:
  quantity:
    cv10: {probability: 0.9}
    cv5: {probability: 0.95}
    cv1: {probability: 0.99}
