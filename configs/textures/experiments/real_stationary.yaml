name: textures_real_stationary
description: Size (rho below 1) and power of Hadri's test on real textures.
replications: 1000
process: {name: resampled, unit: country, time: year}
grid:
  panel:
    saving: {file: example, y: investment}
    government: {file: example, y: government, log: true}
    health: {file: oecd_health.csv, y: loghex}
  rho: [0, 0.5, 1]
  terms: {constant: {}, trend: {deterministic: trend}}
statistics: [hadri]
summaries:
  rejection: {p_values: [robust, simulated], bootstrap_draws: 39, joint: overall}
