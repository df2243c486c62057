name: westerlund2005_vr
description: The parts of the variance-ratio statistics at T = 1,000.
replications: 100_000
process: {name: random_walks, periods: 1000}
grid:
  deterministic: [constant, trend]
  regressors: [1, 2, 3, 4, 5, 6, 7]
statistics: variance_ratio_unit
summaries:
  moments:
    ratios: {panel: {cumulated: 1, rss: -1}}
