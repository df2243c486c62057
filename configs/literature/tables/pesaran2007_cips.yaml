table: pesaran2007_cips
title: "Pesaran (2007), Table II: critical values of CIPS"
experiment: ../experiments/cips.yaml
fitted: true
note: No lags. T counts the periods, and the walks start from zero with no burn-in.
cells:
  deterministic: [none, constant, trend]
  truncated: ["false", "true"]
  N: [10, 15, 20, 30, 50, 70, 100, 200]
  T: [10, 15, 20, 30, 50, 70, 100, 200]
  percent: [1, 5, 10]
rows: [deterministic, truncated, percent, T]
columns: N
digits: 2
select: {variable: quantile, units: $N, periods: $T}
keys:
  truncated:
    "false": {statistic: "${deterministic}_cips"}
    "true": {statistic: "${deterministic}_cips_truncated"}
  percent: {1: {probability: 0.01}, 5: {probability: 0.05}, 10: {probability: 0.1}}
