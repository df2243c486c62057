table: westerlund2005_table4
title: "Westerlund (2005), Table 4: country statistics for health spending and GDP"
published: {}
data:
  - file: oecd_health.csv
    original: true
    label: OECD health spending and GDP, 1970 to 2001, as distributed with Stata's xtwest
    unit: country
    time: year
    y: loghex
    x: loggdp
note: >
  Constant and trend, two lags, no leads, bandwidth 3. The paper does not define its signal-to-noise
  ratio, and no definition that we tried gives the printed column, so it is left empty.
runs:
  ecm: {test: westerlund, version: 2005, deterministic: trend, lags: 2, p_value: asymptotic}
  residual: {test: pedroni, deterministic: trend, lags: 2, bandwidth: 3, correct_rho: false, p_value: asymptotic}
rows: [unit]
columns: [statistic]
headings: {unit: Country}
labels:
  statistic: {t_ecm: t ECM, gamma_ecm: gamma ECM, t_eg: t EG, rho_eg: rho EG, signal_to_noise: SN, f_common_factor: F COMF}
digits: 4
keys:
  statistic:
    t_ecm: {run: ecm, unit_field: t}
    gamma_ecm: {run: ecm, unit_field: alpha}
    t_eg: {run: residual, unit_field: t}
    rho_eg: {run: residual, unit_field: rho}
    signal_to_noise: {run: null}
    f_common_factor: {run: ecm, unit_field: f_common_factor}
