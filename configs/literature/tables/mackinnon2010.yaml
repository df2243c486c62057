table: mackinnon2010
title: "MacKinnon (2010): response surfaces of the Dickey-Fuller and Engle-Granger critical values"
experiment: ../experiments/dickey_fuller.yaml
note: The critical value is b_inf + b1/T + b2/T^2 + b3/T^3, where T counts the rows of the test regression, 20 or more.
cells:
  deterministic: [none, constant, trend]
  variables: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
  percent: [1, 5, 10]
  coefficient: [b_inf, b1, b2, b3]
omit: [{deterministic: none, variables: [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]}]
rows: [deterministic, variables, percent]
columns: coefficient
select: {variable: quantile_coefficient}
keys:
  percent: {1: {probability: 0.01}, 5: {probability: 0.05}, 10: {probability: 0.1}}
  coefficient: {b_inf: {term: "1"}, b1: {term: 1/T}, b2: {term: 1/T^2}, b3: {term: 1/T^3}}
