table: textures_unseen
title: Size on textures and blocks that played no part in choosing the method, in percent at a nominal 5%
experiment: ../experiments/unseen.yaml
needs: [fisher_gvar.csv, house_prices_us.csv, oecd_health.csv, parity.csv, produc.csv]
cells:
  p_value: [robust]
  terms: [constant, trend]
  statistic: [pedroni_panel_v, pedroni_panel_rho, pedroni_panel_t, pedroni_panel_adf, pedroni_group_rho,
    pedroni_group_t, pedroni_group_adf, pedroni_overall, westerlund_group_t, westerlund_group_alpha,
    westerlund_panel_t, westerlund_panel_alpha, westerlund_overall, guw_panel_t, guw_panel_wald,
    guw_overall, kao_adf, kao_overall, hidden_positive_positive, hidden_positive_negative,
    hidden_negative_positive, hidden_negative_negative, hidden_overall, variance_ratio_group_vr,
    variance_ratio_panel_vr, variance_ratio_overall, banerjee_carrion_cadf,
    banerjee_carrion_overall, johansen_lr_bar_r0, johansen_fisher_trace_r0, johansen_fisher_max_r0,
    johansen_lr_bar_r1, johansen_fisher_trace_r1, johansen_fisher_max_r1, johansen_overall,
    ips_t_bar, ips_overall, llc_t_star, llc_overall, harris_tzavalis_rho, harris_tzavalis_overall,
    fisher_chi_square, fisher_adf_fisher, fisher_adf_normal, fisher_adf_logit, fisher_overall,
    cips_cips, cips_cips_truncated, cips_overall, breitung_lambda, breitung_overall]
  panel: [produc, parity, fisher, houses, saving_3, saving_8, government_3, government_8, health_3, health_8]
rows: [p_value, terms, statistic]
columns: panel
select: {variable: rejection}
scale: 100
digits: 1
