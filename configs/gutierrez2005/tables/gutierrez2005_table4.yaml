table: gutierrez2005_table4
title: "Gutierrez (2005), Table 4: saving and investment, with bootstrap critical values"
published: {}
data:
  - file: gutierrez2005_saving_investment.csv
    original: true
    label: quarterly saving and investment rates of 16 OECD countries, 1980 to 2004
    unit: country
    time: quarter
    y: investment
    x: saving
  - file: example
    label: annual rates for the same 16 countries, 1960 to 2017, from the Penn World Table 9.1
    unit: country
    time: year
    y: investment
    x: saving
    units: [Australia, Belgium, Canada, Denmark, Finland, France, Italy, Japan, Korea, Netherlands, Norway,
            Spain, Sweden, Switzerland, United Kingdom, United States]
note: Standardised statistics, and critical values from a sieve bootstrap of whole dates.
runs:
  none: {test: pedroni, p_value: bootstrap, replications: 5000}
  level: &breaks
    test: gregory_hansen
    shift: level
    lags: maic
    max_lags: 5
    kernel: parzen
    bandwidth: square-root
    p_value: bootstrap
    replications: 5000
  regime: {<<: *breaks, shift: regime}
rows: [shift_model, unit_test, pooling]
columns: [quantity]
headings: {shift_model: Shift, unit_test: Test, pooling: Pooling}
labels:
  unit_test: {adf: ADF*, zt: Zt*, za: Za*, pedroni: Pedroni}
  pooling: {fisher: P, normal: Z, logit: L, panel_t: panel t, group_t: group t}
  quantity:
    statistic: Statistic
    bootstrap_cv1: [Bootstrap critical values, 1%]
    bootstrap_cv2.5: [Bootstrap critical values, 2.5%]
    bootstrap_cv5: [Bootstrap critical values, 5%]
    bootstrap_cv10: [Bootstrap critical values, 10%]
select: {run: $shift_model, statistic: "${unit_test}_$pooling"}
keys:
  unit_test:
    pedroni: {statistic: $pooling}
  quantity:
    statistic: {field: z}
    bootstrap_cv1: {field: cv1_z}
    bootstrap_cv2.5: {field: cv2.5_z}
    bootstrap_cv5: {field: cv5_z}
    bootstrap_cv10: {field: cv10_z}
