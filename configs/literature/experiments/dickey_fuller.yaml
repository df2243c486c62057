name: mackinnon2010
description: Response surfaces of the Dickey-Fuller and Engle-Granger t ratios, in the rows of the test regression.
replications: 400_000
process: {name: random_walks, regressors: 11}
grid:
  periods:  # the surface runs over the labels, which count the rows
    20: {periods: 21}
    25: {periods: 26}
    30: {periods: 31}
    40: {periods: 41}
    50: {periods: 51}
    75: {periods: 76}
    100: {periods: 101}
    200: {periods: 201}
    400: {periods: 401}
    1000: {periods: 1001}
statistics: dickey_fuller_cases
summaries: {quantiles: {probabilities: [0.01, 0.05, 0.1]}}
surface: {periods: 3}
