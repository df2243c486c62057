table: pesaran_shin_smith2001
title: "Pesaran, Shin and Smith (2001), Tables CI and CII: bounds for F and t"
experiment: ../experiments/bounds.yaml
note: At T = 1,000.
cells:
  statistic: [F, t]
  case: [1, 2, 3, 4, 5]
  regressors: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
  percent: [10, 5, 2.5, 1]
  bound: [I0, I1]
omit: [{statistic: t, case: [2, 4]}]
rows: [statistic, case, regressors]
columns: [percent, bound]
digits: 2
select: {variable: quantile}
keys:
  statistic:
    F: {statistic: "${bound}_${case}_F", probability: $right}
    t: {statistic: "${bound}_${case}_t", probability: $left}
  percent:
    10: {left: 0.1, right: 0.9}
    5: {left: 0.05, right: 0.95}
    2.5: {left: 0.025, right: 0.975}
    1: {left: 0.01, right: 0.99}
