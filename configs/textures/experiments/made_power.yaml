name: textures_made_power
description: Power against a root of 0.8 on white noise.
replications: 1000
process: {name: triangular, units: 10, periods: 50, rho: 0.8}
grid:
  panel:
    white: {}
  terms: {constant: {}, trend: {deterministic: trend}}
statistics: [pedroni, westerlund, johansen]
summaries:
  rejection: {p_values: [robust, simulated], bootstrap_draws: 199, joint: overall}
