format: 2

presets:
  # The classes of the IWA Benchmark Simulation Model no. 1 (Alex et al. 2008). Add a unit and a range.
  bsm1-A: {response_time: 1 min, response_order: 2, noise_of_range: 2.5 %}
  bsm1-B0: {response_time: 10 min, response_order: 8, noise_of_range: 2.5 %}
  bsm1-B1: {response_time: 10 min, response_order: 8, interval: 5 min, noise_of_range: 2.5 %}
  bsm1-C0: {response_time: 20 min, response_order: 8, noise_of_range: 2.5 %}
  bsm1-C1: {response_time: 20 min, response_order: 8, interval: 5 min, noise_of_range: 2.5 %}
  bsm1-D: {interval: 30 min, dead_time: 30 min, noise_of_range: 2.5 %}

  # Probes in a sludge-liquor reactor. Typical values, assumed.
  nh4-probe: {unit: g N/m3, range: [0 g/m3, 200 g/m3], dead_time: 3 min, noise: 1 g/m3, detection_limit: 0.5 g/m3}
  nox-probe: {unit: g N/m3, range: [0 g/m3, 400 g/m3], dead_time: 2 min, noise: 2 g/m3, detection_limit: 1 g/m3}
  n2o-probe:
    {unit: g N/m3, range: [0 g/m3, 10 g/m3], dead_time: 1 min, noise: 0.02 g/m3, detection_limit: 0.02 g/m3}
  do-probe:
    {unit: g O2/m3, range: [0 g/m3, 10 g/m3], dead_time: 30 s, noise: 0.05 g/m3, detection_limit: 0.05 g/m3}
  ph-probe: {unit: "-", range: [2, 12], dead_time: 30 s, noise: 0.02}
  level: {unit: m, range: [0 m, 8 m], noise: 0.01 m}
  flow-meter: {unit: m3/h, relative_noise: 0.5 %}
  cod-lab:
    unit: g COD/m3
    range: [0 g/m3, 2000 g/m3]
    interval: 1 d
    dead_time: 1 d
    noise: 50 g/m3
    detection_limit: 20 g/m3

  # Wet-chemical analysers. Ranges, interval and noise from Carlsson (2004); the delay is assumed.
  nh4-analyser: &analyser
    unit: g N/m3
    range: [0.05 g/m3, 20 g/m3]
    detection_limit: 0.05 g/m3
    interval: 30 min
    dead_time: 10 min
    relative_noise: 10 %
    noise_shape: uniform
    hold: 1 h
  po4-analyser: {<<: *analyser, unit: g P/m3, range: [0.01 g/m3, 10 g/m3], detection_limit: 0.01 g/m3}
  cod-analyser: {<<: *analyser, unit: g COD/m3, range: [0 g/m3, 20000 g/m3], detection_limit: 10 g/m3}
