table: guw2008_table6
title: "Gengenbach, Urbain and Westerlund (2008), Table 6: size and power with a constant, in percent"
experiment: ../experiments/size_power.yaml
published: {replications: 5000, tolerance: 0.03}
scale: 100
fitted: true
note: >
  Their tests take observed factors (obs.) or averages (avg.).
  AR cases 2 and 3 are swapped against the table's note. The power of the Westerlund (2007) tests is raw, not
  size-adjusted, and they have no degrees-of-freedom correction. The other tests count only the lagged
  levels in that correction, and only the t tests take leads.
rows: [quantity, ar_case, N, T]
columns: [statistic]
headings: {quantity: "", ar_case: AR case}
labels:
  quantity: {size: Size, adjusted_power: Power}
  statistic:
    unit_t_observed: [Their tests, Unit t, obs.]
    unit_t_averages: [Their tests, Unit t, avg.]
    unit_wald_observed: [Their tests, Unit Wald, obs.]
    unit_wald_averages: [Their tests, Unit Wald, avg.]
    panel_t_observed: [Their tests, Panel t, obs.]
    panel_t_averages: [Their tests, Panel t, avg.]
    panel_wald_observed: [Their tests, Panel Wald, obs.]
    panel_wald_averages: [Their tests, Panel Wald, avg.]
    w07_group_t: [Westerlund (2007), Group, t]
    w07_group_alpha: [Westerlund (2007), Group, alpha]
    w07_panel_t: [Westerlund (2007), Panel, t]
    w07_panel_alpha: [Westerlund (2007), Panel, alpha]
select: {deterministic: constant, units: $N, periods: $T, power: adjusted_power}
keys:
  quantity:
    size: {variable: rejection, alpha: 0}
    adjusted_power: {variable: $power, alpha: -0.05}
  ar_case: {1: {serial: none}, 2: {serial: x}, 3: {serial: y}, 4: {serial: factors}}
  statistic:
    unit_t_observed: {statistic: t_observed_unit_t}
    unit_t_averages: {statistic: t_averages_unit_t}
    unit_wald_observed: {statistic: wald_observed_unit_wald}
    unit_wald_averages: {statistic: wald_averages_unit_wald}
    panel_t_observed: {statistic: t_observed_panel_t}
    panel_t_averages: {statistic: t_averages_panel_t}
    panel_wald_observed: {statistic: wald_observed_panel_wald}
    panel_wald_averages: {statistic: wald_averages_panel_wald}
    w07_group_t: {power: rejection}
    w07_group_alpha: {power: rejection}
    w07_panel_t: {power: rejection}
    w07_panel_alpha: {power: rejection}
alternatives:
  literal:
    note: The text's own recipe, with the AR cases as its note has them and all power size-adjusted.
    keys:
      ar_case: {2: {serial: y}, 3: {serial: x}}
      statistic:
        unit_t_observed: {statistic: literal_observed_unit_t}
        unit_t_averages: {statistic: literal_averages_unit_t}
        unit_wald_observed: {statistic: literal_observed_unit_wald}
        unit_wald_averages: {statistic: literal_averages_unit_wald}
        panel_t_observed: {statistic: literal_observed_panel_t}
        panel_t_averages: {statistic: literal_averages_panel_t}
        panel_wald_observed: {statistic: literal_observed_panel_wald}
        panel_wald_averages: {statistic: literal_averages_panel_wald}
        w07_group_t: {statistic: literal_w07_group_t, power: adjusted_power}
        w07_group_alpha: {statistic: literal_w07_group_alpha, power: adjusted_power}
        w07_panel_t: {statistic: literal_w07_panel_t, power: adjusted_power}
        w07_panel_alpha: {statistic: literal_w07_panel_alpha, power: adjusted_power}
