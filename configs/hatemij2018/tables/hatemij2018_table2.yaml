table: hatemij2018_table2
title: "Hatemi-J (2018), Table 2: Kao's statistic for the series and their components"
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
note: >
  Lags by AIC. The components drift, so -1.64 is not their 5% critical value: `cointsim test hidden`
  gives simulated and bootstrap p-values.
runs:
  series: {test: kao, p_value: asymptotic}
  components: {test: hidden, p_value: asymptotic}
rows: [y_component]
columns: [x_component]
headings: {y_component: y}
labels: {x_component: "x {}"}
select: {run: components, statistic: "${y_component}_$x_component"}
keys:
  y_component:
    level: {run: series, statistic: adf}
