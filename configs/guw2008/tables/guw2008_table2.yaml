table: guw2008_table2
title: "Gengenbach, Urbain and Westerlund (2008), Table 2: critical values and moments of the unit Wald test"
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
select: {statistic: wald, variable: $quantity}
keys:
  quantity:
    cv10: {variable: quantile, probability: 0.9}
    cv5: {variable: quantile, probability: 0.95}
    cv1: {variable: quantile, probability: 0.99}
  regressors: {1: {walks: 3}, 2: {walks: 5}, 3: {walks: 7}, 4: {walks: 9}, 5: {walks: 11}}
