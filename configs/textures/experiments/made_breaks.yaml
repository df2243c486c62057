name: textures_made_breaks
description: Size of the Gregory–Hansen tests on made panels.
replications: 500
process: {name: triangular, units: 10, periods: 50}
grid:
  panel:
    white: {}
    mild: {ma: -0.15}
    ma: {ma: -0.4}
    ar: {ar: 0.5}
    factor: {factor_loading: {normal: [1, 1]}, x_loading: {normal: [1, 1]}, error_scale_after: 3}
    wide: {units: 100, periods: 15}
  terms: {constant: {}, trend: {shift: trend}}
statistics: [gregory_hansen]
summaries:
  rejection: {p_values: [robust, simulated], bootstrap_draws: 39, joint: overall}
