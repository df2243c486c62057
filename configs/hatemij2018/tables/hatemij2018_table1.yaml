table: hatemij2018_table1
title: "Hatemi-J (2018), Table 1: p-values of IPS unit-root tests"
published: {}
data:
  - file: hatemij2018_nordic.csv
    original: true
    label: real GDP and government consumption of Denmark, Norway and Sweden, 1995Q1 to 2017Q4
    unit: country
    time: quarter
    y: output
    x: government
    log: true
  - file: example
    label: annual series for the same three countries, 1960 to 2017, from the Penn World Table 9.1
    unit: country
    time: year
    y: output
    x: government
    log: true
    units: [Denmark, Norway, Sweden]
digits: 4
note: x is government consumption and y is output, in logs. Asymptotic p-values, a constant, lags by AIC.
runs:
  x_level_itself: {test: ips, p_value: asymptotic, series: x}
  x_level_change: {test: ips, p_value: asymptotic, series: x, difference: true}
  x_positive_itself: {test: ips, p_value: asymptotic, series: x, component: positive}
  x_positive_change: {test: ips, p_value: asymptotic, series: x, component: positive, difference: true}
  x_negative_itself: {test: ips, p_value: asymptotic, series: x, component: negative}
  x_negative_change: {test: ips, p_value: asymptotic, series: x, component: negative, difference: true}
  y_level_itself: {test: ips, p_value: asymptotic, series: y}
  y_level_change: {test: ips, p_value: asymptotic, series: y, difference: true}
  y_positive_itself: {test: ips, p_value: asymptotic, series: y, component: positive}
  y_positive_change: {test: ips, p_value: asymptotic, series: y, component: positive, difference: true}
  y_negative_itself: {test: ips, p_value: asymptotic, series: y, component: negative}
  y_negative_change: {test: ips, p_value: asymptotic, series: y, component: negative, difference: true}
rows: [component, variable]
columns: ["null"]
headings: {component: Component, variable: Variable}
labels: {"null": "Null: {}"}
select: {statistic: t_bar, field: p_value}
keys:
  "null":
    I(1): {run: "${variable}_${component}_itself"}
    I(2): {run: "${variable}_${component}_change"}
