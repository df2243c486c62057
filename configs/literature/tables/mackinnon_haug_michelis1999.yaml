table: mackinnon_haug_michelis1999
title: "MacKinnon, Haug and Michelis (1999): asymptotic critical values of Johansen's tests"
experiment: ../experiments/johansen.yaml
note: Extrapolated to T = infinity from T = 100 to 2,000 by a quadratic in 1/T.
cells:
  statistic: [trace, max]
  case: [1, 2, 3, 4, 5]
  trends: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
  percent: [1, 5, 10]
rows: [case, trends]
columns: [statistic, percent]
digits: 2
select: {variable: quantile_coefficient, term: "1"}
keys:
  percent: {1: {probability: 0.99}, 5: {probability: 0.95}, 10: {probability: 0.9}}
