table: guw2008_table10
title: "Gengenbach, Urbain and Westerlund (2008), Table 10: persistence of the factors"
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
  - file: monetary_model.csv
    label: >-
      the monthly panel of Örsal and Arsova (2017), 19 countries, CC BY 4.0. It has no series for the
      United States, so the cells for observed factors are empty
    unit: id_i
    time: id_t
    y: s
    x: [m, y]
note: ADF regressions with a constant, and lags by BIC.
runs:
  components: {test: guw, factors: components, n_factors: 3, relation: [1, -1], p_value: asymptotic}
  observed: {test: guw, factors: observed, p_value: asymptotic}
  of_components: {test: ips, factors_of: components, lags: bic, p_value: asymptotic}
  of_observed: {test: ips, factors_of: observed, lags: bic, p_value: asymptotic}
rows: [factor]
columns: [quantity]
headings: {factor: Factor}
labels:
  factor: {component1: Component 1, component2: Component 2, component3: Component 3, us_money: US money, us_income: US income}
  quantity: {ar: AR, se: SE, adf: ADF}
digits: 2
keys:
  factor:
    component1: {run: of_components, unit: factor1}
    component2: {run: of_components, unit: factor2}
    component3: {run: of_components, unit: factor3}
    us_money: {run: of_observed, unit: factor1}
    us_income: {run: of_observed, unit: factor2}
  quantity:
    ar: {unit_field: rho}
    se: {unit_field: rho_se}
    adf: {unit_field: t}
