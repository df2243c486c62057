table: textures_made_stationary
title: Size (rho below 1) and power of Hadri's test on made panels, in percent at a nominal 5%
experiment: ../experiments/made_stationary.yaml
cells:
  p_value: [robust, simulated]
  rho: [0, 0.5, 1]
  terms: [constant, trend]
  statistic: [lm, lm_unit_variances, overall]
  panel: [white, mild, ma, ar, factor, wide]
rows: [p_value, rho, terms, statistic]
columns: panel
select: {variable: rejection}
scale: 100
digits: 1
