table: textures_real_breaks
title: Size of the Gregory–Hansen tests on real textures, in percent at a nominal 5%
experiment: ../experiments/real_breaks.yaml
needs: [oecd_health.csv]
cells:
  p_value: [robust, simulated]
  terms: [constant, trend]
  statistic: [adf_fisher, adf_normal, adf_logit, zt_fisher, zt_normal, zt_logit, za_fisher, za_normal, za_logit,
    overall]
  panel: [saving, government, health, saving_unbalanced, health_unbalanced]
rows: [p_value, terms, statistic]
columns: panel
select: {variable: rejection}
scale: 100
digits: 1
