name: textures_real_power
description: Power against a root of 0.8 on real textures.
replications: 1000
process: {name: resampled, unit: country, time: year, rho: 0.8}
grid:
  panel:
    saving: {file: example, y: investment, x: saving}
    health: {file: oecd_health.csv, y: loghex, x: loggdp}
  terms: {constant: {}, trend: {deterministic: trend}}
statistics: [pedroni, westerlund, johansen]
summaries:
  rejection: {p_values: [robust], bootstrap_draws: 99, joint: overall}
