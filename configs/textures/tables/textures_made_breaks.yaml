table: textures_made_breaks
title: Size of the Gregory–Hansen tests on made panels, in percent at a nominal 5%
experiment: ../experiments/made_breaks.yaml
cells:
  p_value: [robust, simulated]
  terms: [constant, trend]
  statistic: [adf_fisher, adf_normal, adf_logit, zt_fisher, zt_normal, zt_logit, za_fisher, za_normal, za_logit,
    overall]
  panel: [white, mild, ma, ar, factor, wide]
rows: [p_value, terms, statistic]
columns: panel
select: {variable: rejection}
scale: 100
digits: 1
