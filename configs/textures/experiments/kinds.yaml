name: textures_kinds
description: Size of each kind of p-value on real textures.
replications: 500
process: {name: resampled, unit: country, time: year}
grid:
  panel:
    saving: {file: example, y: investment, x: saving}
    government: {file: example, y: government, x: output, log: true}
    health: {file: oecd_health.csv, y: loghex, x: loggdp}
statistics: [pedroni, westerlund, kao, ips]
summaries:
  rejection: {p_values: [robust, simulated, bootstrap, asymptotic], bootstrap_draws: 39, joint: overall}
