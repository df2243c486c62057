table: guw2008_table1
title: "Gengenbach, Urbain and Westerlund (2008), Table 1: critical values and moments of the unit t test"
experiment: ../experiments/unit_limit.yaml
published: {replications: 1e6}
note: m regressors come with m + 1 common factors.
rows: [model, regressors]
columns: [quantity]
headings: {model: Model, regressors: m}
labels:
  quantity:
    cv10: [Critical values, 10%]
    cv5: [Critical values, 5%]
    cv1: [Critical values, 1%]
    mean: [Moments, Mean]
    variance: [Moments, Variance]
select: {statistic: t, variable: $quantity}
keys:
  quantity:
    cv10: {variable: quantile, probability: 0.1}
    cv5: {variable: quantile, probability: 0.05}
    cv1: {variable: quantile, probability: 0.01}
  regressors: {1: {walks: 3}, 2: {walks: 5}, 3: {walks: 7}, 4: {walks: 9}, 5: {walks: 11}}
