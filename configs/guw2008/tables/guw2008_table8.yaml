table: guw2008_table8
title: "Gengenbach, Urbain and Westerlund (2008), Table 8: the Fisher effect"
published: {}
data:
  - file: guw2008_fisher_effect.csv
    original: true
    label: interest and inflation rates of 20 OECD countries, 1980Q1 to 2004Q4
    unit: country
    time: quarter
    y: interest
    x: inflation
  - file: fisher_gvar.csv
    label: short interest rates and inflation of 16 of the paper's 20 countries, 1980Q1 to 2004Q4, from the GVAR database
    unit: country
    time: quarter
    y: short_rate
    x: inflation
    units: [AU, BE, CA, CH, DE, ES, FI, FR, GB, IT, JP, NL, "NO", NZ, SE, US]
    dates: [1980Q1, 2004Q4]
  - file: parity.csv
    label: short interest rates and annualised inflation of 17 countries, 103 quarters, from R's plm
    unit: country
    time: time
    y: is
    x: inflation
    derive: {inflation: {difference: lp, times: 4}}
note: Truncated statistics. The two components are those of the real interest rate.
runs:
  averages_2: &test {test: guw, lags: bic, leads: bic, p_value: asymptotic, model: 2, factors: averages}
  components_2: {<<: *test, model: 2, factors: components, n_factors: 2, relation: [1]}
  averages_3: {<<: *test, model: 3, factors: averages}
  components_3: {<<: *test, model: 3, factors: components, n_factors: 2, relation: [1]}
cells:
  unit: [$units, $panels]
  model: [2, 3]
  statistic: [t_components, t_averages, wald_components, wald_averages]
rows: [unit]
columns: [model, statistic]
headings: {unit: Country}
labels:
  model: Model {}
  statistic:
    t_components: [t, components]
    t_averages: [t, averages]
    wald_components: [Wald, components]
    wald_averages: [Wald, averages]
digits: 2
keys:
  statistic:
    t_components: {run: components_$model, unit_field: t_truncated, statistic: panel_t}
    t_averages: {run: averages_$model, unit_field: t_truncated, statistic: panel_t}
    wald_components: {run: components_$model, unit_field: wald_truncated, statistic: panel_wald}
    wald_averages: {run: averages_$model, unit_field: wald_truncated, statistic: panel_wald}
