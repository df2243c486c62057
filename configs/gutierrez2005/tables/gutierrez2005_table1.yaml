table: gutierrez2005_table1
title: "Gutierrez (2005), Table 1: size and power with no shift"
experiment: ../experiments/size_power.yaml
published: {replications: 1000, tolerance: 0.03}
average_over: parameter_draw
fitted: true
note: The text gives no a1, lags or bandwidth. This is a1 = 0, no lags and no kernel correction.
rows: [shift_model, unit_test, pooling, T]
columns: [quantity, N]
headings: {shift_model: Shift, unit_test: Test, pooling: Pooling}
labels:
  unit_test: {adf: ADF*, za: Za*, pedroni: Pedroni}
  pooling: {fisher: P, normal: Z, logit: L, panel_t: panel t, group_t: group t}
  quantity: {size: Size, power: Power, adjusted_power: Size-adjusted power}
  N: N = {}
select:
  variable: rejection
  statistic: breaks_${unit_test}_$pooling
  shift: $shift_model
  units: $N
  periods: $T
keys:
  unit_test:
    pedroni: {statistic: pedroni_$pooling, shift: level}
  quantity:
    size: {scenario: no_cointegration}
    power: {scenario: no_break}
    adjusted_power: {scenario: no_break, variable: adjusted_power}
alternatives:
  endogenous:
    note: The other natural reading, a1 = 1, with Pedroni's usual kernel correction.
    experiment: ../experiments/size_power_endogenous.yaml
