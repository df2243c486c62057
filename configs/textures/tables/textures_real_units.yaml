table: textures_real_units
title: How often some unit is named, on real textures, in percent at a nominal 5%
experiment: ../experiments/real_units.yaml
needs: [oecd_health.csv]
cells:
  p_value: [robust]
  rho: [1, 0.5]
  statistic: [pedroni_any_unit, westerlund_any_unit, ips_any_unit]
  panel: [saving, government, health]
rows: [p_value, rho, statistic]
columns: panel
select: {variable: rejection}
scale: 100
digits: 1
