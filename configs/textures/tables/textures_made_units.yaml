table: textures_made_units
title: How often some unit is named, on made panels, in percent at a nominal 5%
experiment: ../experiments/made_units.yaml
cells:
  p_value: [robust]
  rho: [1, 0.5]
  statistic: [pedroni_any_unit, westerlund_any_unit, ips_any_unit]
  panel: [white, mild, ma, ar, factor, wide]
rows: [p_value, rho, statistic]
columns: panel
select: {variable: rejection}
scale: 100
digits: 1
