name: textures_made_units
description: How often some unit is named, on made panels.
replications: 400
process: {name: triangular, units: 10, periods: 50}
grid:
  panel:
    white: {}
    mild: {ma: -0.15}
    ma: {ma: -0.4}
    ar: {ar: 0.5}
    factor: {factor_loading: {normal: [1, 1]}, x_loading: {normal: [1, 1]}, error_scale_after: 3}
    wide: {units: 100, periods: 15}
  rho: [1, 0.5]
statistics: [pedroni, westerlund, ips]
summaries:
  rejection: {p_values: [robust], bootstrap_draws: 99, joint: units}
