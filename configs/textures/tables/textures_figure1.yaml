figure: textures_figure1
title: How often a true null with a real panel's texture is rejected at a nominal 5% (grey band, up to 10%)
kind: dots
experiment: ../experiments/kinds.yaml
needs: oecd_health.csv
select: {variable: rejection}
x: statistic
x_values: [pedroni_overall, pedroni_panel_v, pedroni_panel_t, pedroni_panel_adf, pedroni_group_t,
  pedroni_group_adf, westerlund_overall, westerlund_group_t, westerlund_group_alpha, westerlund_panel_t,
  westerlund_panel_alpha, kao_adf, ips_t_bar]
x_label: rejection rate
series_by: p_value
band: [0, 0.1]
panels:
  investment on saving: {panel: saving}
  government on output: {panel: government}
  health spending on GDP: {panel: health}
