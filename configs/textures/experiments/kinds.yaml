name: textures_kinds
description: Size of each kind of p-value on real textures.
replications: 400
process: {name: resampled, unit: country, time: year}
grid:
  case:
    saving: {file: example, y: investment, x: saving}
    government: {file: example, y: government, x: output, log: true}
    health: {file: oecd_health.csv, y: loghex, x: loggdp}
statistics: [pedroni, westerlund, kao, ips]
summaries:
  rejection: {p_values: [robust, simulated, bootstrap, asymptotic], bootstrap_draws: 99, joint: overall}
