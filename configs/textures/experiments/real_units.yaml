name: textures_real_units
description: How often some unit is named, on real textures.
replications: 400
process: {name: resampled, unit: country, time: year}
grid:
  panel:
    saving: {file: example, y: investment, x: saving}
    government: {file: example, y: government, x: output, log: true}
    health: {file: oecd_health.csv, y: loghex, x: loggdp}
  rho: [1, 0.5]
statistics: [pedroni, westerlund, ips]
summaries:
  rejection: {p_values: [robust], bootstrap_draws: 99, joint: units}
