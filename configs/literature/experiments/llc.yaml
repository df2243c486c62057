name: llc2002_adjustments
description: The Levin-Lin-Chu adjustments, each replication from 2,000 units. T counts the rows of the regression.
replications: 104
process: {name: random_walks, units: 2000, regressors: 0}
grid:
  T:
    25: {periods: 26}
    30: {periods: 31}
    35: {periods: 36}
    40: {periods: 41}
    45: {periods: 46}
    50: {periods: 51}
    60: {periods: 61}
    70: {periods: 71}
    80: {periods: 81}
    90: {periods: 91}
    100: {periods: 101}
    250: {periods: 251}
    500: {periods: 501}
statistics:
  none: {name: llc_adjustments, deterministic: none}
  constant: {name: llc_adjustments, deterministic: constant}
  trend: {name: llc_adjustments, deterministic: trend}
  constant_raw: {name: llc_adjustments, deterministic: constant, long_run_net_of: none}
  trend_raw: {name: llc_adjustments, deterministic: trend, long_run_net_of: constant}
summaries: [moments]
