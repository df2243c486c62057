table: llc2002_adjustments
title: "Levin, Lin and Chu (2002): mean and standard deviation adjustments"
experiment: ../experiments/llc.yaml
cells:
  T: [25, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100, 250, 500]
  moment: [mu, sigma]
  deterministic: [none, constant, trend]
rows: T
columns: [deterministic, moment]
select: {variable: mean, statistic: "${deterministic}_$moment"}
fitted: true
note: >-
  T counts the rows of the regression. The long-run variance is that of the changes themselves, less their mean
  only with a trend.
keys:
  deterministic: {constant: {statistic: constant_raw_$moment}, trend: {statistic: trend_raw_$moment}}
alternatives:
  literal:
    note: The long-run variance is that of the changes net of all the deterministic terms, as the test takes it.
    keys:
      deterministic: {constant: {statistic: constant_$moment}, trend: {statistic: trend_$moment}}
