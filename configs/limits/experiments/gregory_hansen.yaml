name: gregory_hansen_surface
description: The surfaces of Gutierrez (2005), with a cubic in 1/T and a term for the rounding of the trimmed dates.
replications: 100_000
seed: 2  # the form was chosen on the draws of gutierrez2005_surface
process: {name: random_walks}
grid:
  regressors: [1, 2, 3, 4, 5]
  periods: [30, 33, 37, 43, 50, 57, 65, 75, 88, 100, 125, 150, 200, 250]
statistics:
  level: {name: gregory_hansen_unit, shift: level, lags: 0, bandwidth: 0}
  regime: {name: gregory_hansen_unit, shift: regime, lags: 0, bandwidth: 0}
summaries:
  moments:
  quantiles: {count: 199}
surface: {periods: 3, trim: 0.15}
