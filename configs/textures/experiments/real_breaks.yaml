name: textures_real_breaks
description: Size of the Gregory–Hansen tests on real textures.
replications: 500
process: {name: resampled, unit: country, time: year}
grid:
  panel:
    saving: {file: example, y: investment, x: saving}
    government: {file: example, y: government, x: output, log: true}
    health: {file: oecd_health.csv, y: loghex, x: loggdp}
    saving_unbalanced: {file: example, y: investment, x: saving, missing: [[0, 0], [6, 0], [0, 4], [10, 2]]}
    health_unbalanced: {file: oecd_health.csv, y: loghex, x: loggdp, missing: [[0, 0], [6, 0], [0, 4], [10, 2]]}
  terms: {constant: {}, trend: {shift: trend}}
statistics: [gregory_hansen]
summaries:
  rejection: {p_values: [robust, simulated], bootstrap_draws: 39, joint: overall}
