name: johansen_limits
description: The limits of Johansen's statistics for 1 to 12 common trends, extrapolated to T = infinity.
replications: 100_000
process: {name: random_walks, regressors: 11}
grid: {periods: [100, 200, 400, 500, 1000, 2000]}
statistics: johansen_limit
summaries:
  moments:
  quantiles: {probabilities: [0.9, 0.95, 0.99]}
surface: {periods: 2}
