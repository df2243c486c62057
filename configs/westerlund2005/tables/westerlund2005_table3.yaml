table: westerlund2005_table3
title: "Westerlund (2005), Table 3: empirical size with endogenous regressors"
experiment: ../experiments/size.yaml
# The text says 1,000 replications, but every printed rate is a multiple of 0.002.
published: {replications: 500, tolerance: 0.03}
fitted: true
note: >
  The current change in x enters the process, series start at zero, and the tests take one lag less than
  the text's rule and no leads. The ECM panel t takes the pooled regression's variance.
  The Pedroni statistics are unweighted, rho is uncorrected, and the group
  rho mean is -6.84. The regressor is not endogenous: the print matches delta = 0.
rows: [ar, ma, N, T]
columns: [statistic]
headings: {ar: AR, ma: MA}
labels:
  statistic:
    ecm_group_t: [Group mean statistics, EG t]
    ecm_group_gamma: [Group mean statistics, EG gamma]
    pedroni_group_t: [Group mean statistics, ZG t]
    pedroni_group_rho: [Group mean statistics, ZG rho]
    ecm_panel_t: [Panel statistics, EP t]
    ecm_panel_gamma: [Panel statistics, EP gamma]
    pedroni_panel_t: [Panel statistics, ZP t]
    pedroni_panel_rho: [Panel statistics, ZP rho]
select: {variable: rejection, endogeneity: 0, units: $N, periods: $T}
keys:
  statistic:
    ecm_group_gamma: {statistic: ecm_group_alpha}
    ecm_panel_gamma: {statistic: ecm_panel_alpha}
alternatives:
  literal:
    note: The text's own recipe. The process is explosive in units with |lambda| > 1.
    experiment: ../experiments/size_literal.yaml
    select: {endogeneity: 1}
  endogenous:
    note: The fitted reading of Table 2, with delta = 1 as the text has it.
    fitted: true
    select: {endogeneity: 1}
