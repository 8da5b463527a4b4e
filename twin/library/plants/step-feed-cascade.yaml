format: 2
name: step-feed-cascade
label: Step-feed cascade
description: Five activated-sludge tanks in series, fed at the head or in equal steps
source: >-
  S. P. P. Ottengraf (TH Eindhoven), a two-part article on step aeration in H2O (in Dutch), sections 5-7.
  The source treats steady states only. The volume, the analyser and the surge are assumed.
model: monod-sludge  # bundled, or the path of your own model file
tick: 15 min
demo_speed: 1800

# The ranges are assumed. The model's parameters can be overridden here too.
parameters:
  tau: {value: 2.85 h, label: Residence time, range: [0.2, 50], note: total volume over feed flow}
  alpha: {value: 1, label: Return ratio, range: [0, 10], note: return flow over feed flow}
  x:
    {value: 1, label: Inverse of the thickening, range: [0.05, 1],
     note: "the settler thickens by 1/x; alpha may not exceed x (1 + alpha)"}
  w:
    {value: 0, label: Share of the feed to each later tank, range: [0, 0.25],
     note: the share of the feed that each of tanks 2 to 5 takes}
  L_f:
    {value: 1248 g COD/m3, label: Substrate in the feed, range: [10, 20000], note: from the published L_m / L_f = 0.23}
  tank_volume:
    {value: 200 m3, label: Volume of each tank, range: [1, 20000], mark: assumed,
     note: concentrations do not depend on it}

influents:
  feed: {label: Feed, to: inlet, flow: 5 * tank_volume / tau, concentrations: {L: L_f}}

units:
  inlet:
    label: Inlet
    type: junction
    to: tank1
    branches:
      step2: {label: Step to tank 2, to: tank2, fraction: w}
      step3: {label: Step to tank 3, to: tank3, fraction: w}
      step4: {label: Step to tank 4, to: tank4, fraction: w}
      step5: {label: Step to tank 5, to: tank5, fraction: w}
  tank1: &tank {label: Tank 1, type: tank, volume: tank_volume, to: tank2, initial: {L: L_f / 2, S: Y * L_f / 2}}
  tank2: {label: Tank 2, <<: *tank, to: tank3}
  tank3: {label: Tank 3, <<: *tank, to: tank4}
  tank4: {label: Tank 4, <<: *tank, to: tank5}
  tank5: {label: Tank 5, <<: *tank, to: settler}
  settler:
    label: Settler
    type: separator
    to: effluent
    branches:
      sludge: {label: Return sludge, to: tank1, flow: alpha * feed.flow, thickens: 1 / x}
  effluent: {label: Effluent, type: outlet}  # with the surplus sludge

sensors:
  cod: {label: COD after tank 5, measures: tank5.L, preset: cod-analyser}

kpis:
  conversion: {label: Share of the substrate converted, value: last(1 - tank5.L / L_f)}

scenarios:
  head-feed: {}
  step-feed: {parameters.w: 0.2}
  surge:  # with either of the two
    label: Surge of flow
    start: steady
    events: [{at: 0 h, lasts: 24 h, set: {tau: 1.6 h}}]

opcua:
  endpoint: opc.tcp://127.0.0.1:4840
  namespace: urn:wastewater-twin:emulator
  clock_tag: Clock  # leave it out to run on the wall clock
  watchdog: 45 min  # as set in the PLC
http: {host: 127.0.0.1, port: 8080}
