name: textures_unseen
description: Size on textures and blocks that played no part in choosing the method.
replications: 1000
process: {name: resampled, unit: country, time: year}
grid:
  panel:
    produc: {file: produc.csv, y: gsp, x: emp, log: true, unit: state}
    parity: {file: parity.csv, y: ls, x: ld, time: time}
    fisher: {file: fisher_gvar.csv, y: long_rate, x: inflation, time: quarter, drop_unusable: true}
    houses: {file: house_prices_us.csv, y: price, x: income, log: true, unit: state}
    saving_3: {file: example, y: investment, x: saving, block: 3}
    saving_8: {file: example, y: investment, x: saving, block: 8}
    government_3: {file: example, y: government, x: output, log: true, block: 3}
    government_8: {file: example, y: government, x: output, log: true, block: 8}
    health_3: {file: oecd_health.csv, y: loghex, x: loggdp, block: 3}
    health_8: {file: oecd_health.csv, y: loghex, x: loggdp, block: 8}
  terms: {constant: {}, trend: {deterministic: trend}}
statistics: [pedroni, westerlund, guw, kao, hidden, variance_ratio, banerjee_carrion, johansen, ips, llc,
  harris_tzavalis, fisher, cips, breitung]
summaries:
  rejection: {p_values: [robust], bootstrap_draws: 39, joint: overall}
