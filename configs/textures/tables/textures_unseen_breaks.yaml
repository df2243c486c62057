table: textures_unseen_breaks
title: Size of the Gregory–Hansen tests on the unseen textures and blocks, in percent at a nominal 5%
experiment: ../experiments/unseen_breaks.yaml
needs: [fisher_gvar.csv, house_prices_us.csv, oecd_health.csv, parity.csv, produc.csv]
cells:
  p_value: [robust]
  terms: [constant, trend]
  statistic: [adf_fisher, adf_normal, adf_logit, zt_fisher, zt_normal, zt_logit, za_fisher, za_normal, za_logit,
    overall]
  panel: [produc, parity, fisher, houses, saving_3, saving_8, government_3, government_8, health_3, health_8]
rows: [p_value, terms, statistic]
columns: panel
select: {variable: rejection}
scale: 100
digits: 1
