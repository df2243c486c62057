table: gutierrez2005_table3
title: "Gutierrez (2005), Table 3: power with a regime shift"
experiment: ../experiments/size_power.yaml
published: {replications: 1000, tolerance: 0.03}
average_over: parameter_draw
fitted: true
note: The text gives no a1, lags or bandwidth. This is a1 = 0, no lags and no kernel correction.
rows: [shift_model, unit_test, pooling, T]
columns: [N, break_fraction, quantity]
headings: {shift_model: Shift, unit_test: Test, pooling: Pooling}
labels:
  unit_test: {adf: ADF*, za: Za*, pedroni: Pedroni}
  pooling: {fisher: P, normal: Z, logit: L, panel_t: panel t, group_t: group t}
  N: N = {}
  break_fraction: Break at {}
  quantity: {power: Power, adjusted_power: Adjusted}
select:
  variable: rejection
  statistic: breaks_${unit_test}_$pooling
  shift: regime
  units: $N
  periods: $T
keys:
  unit_test:
    pedroni: {statistic: pedroni_$pooling}
  quantity:
    adjusted_power: {variable: adjusted_power}
alternatives:
  endogenous:
    note: The other natural reading, a1 = 1, with Pedroni's usual kernel correction.
    experiment: ../experiments/size_power_endogenous.yaml
