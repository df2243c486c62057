table: guw2008_table9
title: "Gengenbach, Urbain and Westerlund (2008), Table 9: the monetary exchange rate model"
published: {}
data:
  # The regressors are the country's money and income less those of the United States, in logs.
  - file: guw2008_monetary_model.csv
    original: true
    label: the panel of Mark and Sul (2001), 18 countries, 1973Q1 to 1997Q1
    unit: country
    time: quarter
    y: exchange_rate
    x: [relative_money, relative_income]
    factors: [us_money, us_income]
    groups:  # "Netherland" is the printed table's spelling
      European community: [Belgium, Denmark, France, Germany, Greece, Italy, Netherland, Spain, United Kingdom]
      European monetary system: [Belgium, Denmark, France, Germany, Italy, Netherland, Spain]
      Group of 6: [Canada, France, Germany, Italy, Japan, United Kingdom]
      Group of 10: [Belgium, Canada, France, Germany, Italy, Japan, Netherland, Sweden, Switzerland, United Kingdom]
  - file: monetary_model.csv
    label: >-
      the monthly panel of Örsal and Arsova (2017), 19 countries, CC BY 4.0. It has no series for the
      United States, so the cells for observed factors are empty
    unit: id_i
    time: id_t
    y: s
    x: [m, y]
    groups:
      Europe: [Czech Republic, Denmark, Hungary, Norway, Poland, Sweden, Switzerland, United Kingdom]
note: Truncated statistics. The three components are those of the exchange rate less money plus income.
runs:
  observed_2: &test {test: guw, lags: bic, leads: bic, p_value: asymptotic, model: 2, factors: observed}
  averages_2: {<<: *test, model: 2, factors: averages}
  components_2: {<<: *test, model: 2, factors: components, n_factors: 3, relation: [1, -1]}
  observed_3: {<<: *test, model: 3, factors: observed}
  averages_3: {<<: *test, model: 3, factors: averages}
  components_3: {<<: *test, model: 3, factors: components, n_factors: 3, relation: [1, -1]}
cells:
  unit: [$units, $panels]
  model: [2, 3]
  statistic: [t_observed, t_components, t_averages, wald_observed, wald_components, wald_averages]
rows: [unit]
columns: [model, statistic]
headings: {unit: Country}
labels:
  model: Model {}
  statistic:
    t_observed: [t, observed]
    t_components: [t, components]
    t_averages: [t, averages]
    wald_observed: [Wald, observed]
    wald_components: [Wald, components]
    wald_averages: [Wald, averages]
digits: 2
keys:
  statistic:
    t_observed: {run: observed_$model, unit_field: t_truncated, statistic: panel_t}
    t_components: {run: components_$model, unit_field: t_truncated, statistic: panel_t}
    t_averages: {run: averages_$model, unit_field: t_truncated, statistic: panel_t}
    wald_observed: {run: observed_$model, unit_field: wald_truncated, statistic: panel_wald}
    wald_components: {run: components_$model, unit_field: wald_truncated, statistic: panel_wald}
    wald_averages: {run: averages_$model, unit_field: wald_truncated, statistic: panel_wald}
