# Two SBRs with a dose each. The first ends its aeration on ammonium; the second has a fixed cycle of 2 h.
format: 2
name: two-sbrs
model: ../files/stored/model-1.yaml
tick: 5 min
parameters:
  k: 1 1/h
  k_E: 1 m3/(g d)
  strength: 1000 kg COD/m3
  load: 100 g/m3
  threshold: 2 g/m3
  wanted: 3 L
  a_start: 10 min
  b_start: 10 min
influents:
  a_feed: {to: a, flow: a.feed, concentrations: {S_NH: load}}
  b_feed: {to: b, flow: b.feed, concentrations: {S_NH: load}}
  a_carbon: {to: a, flow: a_pump.flow, concentrations: {S_E: strength}}
  b_carbon: {to: b, flow: b_pump.flow, concentrations: {S_E: strength}}
units:
  a:
    label: Line A
    type: sbr
    minimum_volume: 90 m3
    area: 20 m2
    sludge_age: 10 d
    fixed: {S_O: 2}
    initial: {X_I: 1000}
    cycle_tag: a.Cycle
    phases:
      fill: {duration: 10 min, fill: 10 m3}
      aerate:
        duration: 150 min
        air: true
        ends: {when: nh4 < a_end, earliest: 30 min, latest: 200 min, held_for: 10 min}
      anoxic: {duration: 40 min}
      draw: {duration: 10 min, draw: true}
  b:
    label: Line B
    type: sbr
    minimum_volume: 90 m3
    area: 20 m2
    sludge_age: 10 d
    fixed: {S_O: 2}
    cycle_tag: b.Cycle
    phases:
      fill: {duration: 60 min, fill: 10 m3}
      aerate: {duration: 50 min, air: true}
      draw: {duration: 10 min, draw: true}
sensors:
  nh4: {label: Ammonium, measures: a.S_NH, unit: g/m3, range: [0, 50], noise: 0.02, doubt_tag: nh4.Doubt}
controllers:
  a_dose: {at: anoxic, value: wanted, unit: L}
  b_dose: {at: b.fill, value: 1 L * b.cycle, unit: L}
actuators:
  a_end: {type: setpoint, unit: g/m3, request: threshold, fallback: 1, limits: [0.01, 30]}
  a_pump:
    label: Carbon to A
    type: dose
    unit: L
    limits: [0, 10]
    max_flow: 30 L/h
    phases: [anoxic]
    start_from: anoxic
    request: {amount: a_dose, start: a_start, duration: 20 min}
    recipe: {amount: 2 L, start: 15 min, duration: 20 min}
  b_pump:
    label: Carbon to B
    type: dose
    unit: L
    limits: [0, 100]
    max_flow: 300 L/h
    meter_tolerance: 0.1 L
    phases: [b.fill]
    request: {amount: b_dose, start: b_start, duration: 20 min}
    recipe: {amount: 0.5 L, start: 30 min, duration: 20 min}
kpis:
  a_aerated: {over: cycle, of: a, value: total(a.air), unit: min}
  b_aerated: {over: cycle, of: b, value: total(b.air), unit: min}
  a_carbon: {over: cycle, of: a, value: total(a_pump.flow), unit: L}
  b_carbon: {over: cycle, of: b, value: total(b_pump.flow), unit: L}
  a_left: {over: cycle, of: a, value: total(a.out.flow * a.out.S_NH) / total(a.out.flow), unit: g/m3}
tracking: {members: 0}
report:
  lines:
    block: 4 h
    compare:
      aerated: {label: Aeration time, test: a_aerated, reference: b_aerated}
      carbon: {test: a_pump, reference: b_pump}
      ammonium: {test: a.S_NH, reference: b.S_NH}
opcua: {namespace: "urn:wastewater-twin:emulator", clock_tag: Clock, watchdog: 15 min}
