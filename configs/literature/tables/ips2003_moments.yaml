table: ips2003_moments
title: "Im, Pesaran and Shin (2003): moments of the ADF t ratio"
experiment: ../experiments/ips.yaml
note: T counts the rows of the regression.
cells:
  lags: [0, 1, 2, 3, 4, 5, 6, 7, 8]
  T: [10, 15, 20, 25, 30, 40, 50, 60, 70, 100]
  moment: [mean, var]
  deterministic: [constant, trend]
omit:
  - {lags: 5, T: [10, 15]}
  - {lags: [6, 7, 8], T: [10, 15, 20]}
rows: [deterministic, lags, moment]
columns: T
select: {variable: mean, size: "T${T}_lags$lags", statistic: "${deterministic}_t"}
keys:
  moment: {var: {variable: variance}}
