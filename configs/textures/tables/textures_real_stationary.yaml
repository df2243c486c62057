table: textures_real_stationary
title: Size (rho below 1) and power of Hadri's test on real textures, in percent at a nominal 5%
experiment: ../experiments/real_stationary.yaml
needs: [oecd_health.csv]
cells:
  p_value: [robust, simulated]
  rho: [0, 0.5, 1]
  terms: [constant, trend]
  statistic: [lm, lm_unit_variances, overall]
  panel: [saving, government, health]
rows: [p_value, rho, terms, statistic]
columns: panel
select: {variable: rejection}
scale: 100
digits: 1
