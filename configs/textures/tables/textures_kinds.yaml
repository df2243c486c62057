table: textures_kinds
title: Size of each kind of p-value on real textures, in percent at a nominal 5%
experiment: ../experiments/kinds.yaml
needs: [oecd_health.csv]
cells:
  p_value: [robust, simulated, bootstrap, asymptotic]
  statistic: [pedroni_panel_v, pedroni_panel_rho, pedroni_panel_t, pedroni_panel_adf, pedroni_group_rho,
    pedroni_group_t, pedroni_group_adf, pedroni_overall, westerlund_group_t, westerlund_group_alpha,
    westerlund_panel_t, westerlund_panel_alpha, westerlund_overall, kao_adf, kao_overall, ips_t_bar,
    ips_overall]
  panel: [saving, government, health]
rows: [p_value, statistic]
columns: panel
select: {variable: rejection}
scale: 100
digits: 1
