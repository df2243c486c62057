name: pesaran_shin_smith2001
description: The bounds statistics at T = 1,000, with regressors that are white noise (I0) or random walks (I1).
replications: 40_000
process: {name: random_walks, periods: 1001}
grid: {regressors: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
statistics:
  I0_1: {name: bounds_unit, case: 1, difference_x: true}
  I1_1: {name: bounds_unit, case: 1}
  I0_2: {name: bounds_unit, case: 2, difference_x: true}
  I1_2: {name: bounds_unit, case: 2}
  I0_3: {name: bounds_unit, case: 3, difference_x: true}
  I1_3: {name: bounds_unit, case: 3}
  I0_4: {name: bounds_unit, case: 4, difference_x: true}
  I1_4: {name: bounds_unit, case: 4}
  I0_5: {name: bounds_unit, case: 5, difference_x: true}
  I1_5: {name: bounds_unit, case: 5}
summaries: {quantiles: {probabilities: [0.01, 0.025, 0.05, 0.1, 0.9, 0.95, 0.975, 0.99]}}
