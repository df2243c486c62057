name: textures_made_stationary
description: Size (rho below 1) and power of Hadri's test on made panels.
replications: 1000
process: {name: triangular, units: 10, periods: 50, slope: 0}
grid:
  panel:
    white: {}
    mild: {ma: -0.15}
    ma: {ma: -0.4}
    ar: {ar: 0.5}
    factor: {factor_loading: {normal: [1, 1]}, x_loading: {normal: [1, 1]}, error_scale_after: 3}
    wide: {units: 100, periods: 15}
  rho: [0, 0.5, 1]
  terms: {constant: {}, trend: {deterministic: trend}}
statistics: [hadri]
summaries:
  rejection: {p_values: [robust, simulated], bootstrap_draws: 39, joint: overall}
