format: 2
name: trickling-filter
label: Trickling filter
description: A nitrifying trickling filter, whose biofilm adsorbs ammonium
source: >-
  A pilot tower in Malmö, after T. Wik (1998), Nitrifikation i biobädd: adsorption av ammonium i
  pilotanläggningarna vid Sjölundaverket, Chalmers University of Technology. The sensors are assumed, except
  for their dead times.
model: nitrifying-film
tick: 10 s
demo_speed: 30
start: steady
compare_for: 1 h

# Published unless marked; the ranges are assumed. The model's parameters, such as X_ns, can be set too.
parameters:
  Q: {value: 792 m3/d, label: Feed flow, range: [10, 5000]}
  A: {value: 3690 m2, label: Area of the media, range: [100, 50000]}
  V: {value: 1.69 m3, label: Water on the media, range: [0.1, 20], note: the water on the media}
  L: {value: 0.00095 m, label: Thickness of the film, range: [0.00005, 0.005], mark: fitted, note: to the lithium pulse}
  eps: {value: 0.3, label: Water share of the film, range: [0.05, 1], note: the film's share of water}
  k: {value: 0.5, label: Adsorption of ammonium, range: [0, 20], note: ammonium adsorbed for each unit dissolved}
  inlet_NH4: {value: 15.45 g N/m3, label: Ammonium in the feed, range: [0, 100]}
  inlet_NO2: {value: 0.007 g N/m3, label: Nitrite in the feed, range: [0, 50]}
  inlet_NO3: {value: 0 g N/m3, label: Nitrate in the feed, range: [0, 100]}
  inlet_ALK: {value: 5.94 mol/m3, label: Alkalinity in the feed, range: [0, 30]}

signals:
  nitrified: {label: Nitrification rate, value: filter.film.flux.NH4, unit: g N/(m2 d)}

influents:
  inlet:
    label: Inlet
    to: filter
    flow: Q
    concentrations: {O2: O2_sat, NH4: inlet_NH4, NO2: inlet_NO2, NO3: inlet_NO3, ALK: inlet_ALK}

units:
  filter:
    label: Filter
    type: tank
    to: outlet
    volume: V
    count: 9  # fitted to the lithium pulse: it is the tower's mixing, not a numerical choice
    fixed: {O2: O2_sat}
    profiles: false  # true shows every cell and layer
    biofilm:
      area: A
      thickness: L
      layers: 8
      grading: 1.5
      water_fraction: eps
      adsorption: {NH4: k}
      # In the film. Lithium has states there only in the scenario that adds it.
      diffusivity:
        {O2: 1.46e-4 m2/d, NH4: 1.29e-4 m2/d, NO2: 1.14e-4 m2/d, NO3: 1.14e-4 m2/d, ALK: 0.79e-4 m2/d, Li: 0}
  outlet: {label: Outlet, type: outlet}

# The dead time is that of the pipes to and from the tower.
sensors:
  nh4:
    {label: Ammonium out, measures: outlet.NH4, unit: g N/m3, range: [0, 30], dead_time: 19.7 s, noise: 0.1,
     detection_limit: 0.05}
  no2:
    {label: Nitrite out, measures: outlet.NO2, unit: g N/m3, range: [0, 10], dead_time: 19.7 s, noise: 0.03,
     detection_limit: 0.02}
  nox: {label: NOx out, measures: outlet.NOx, unit: g N/m3, range: [0, 30], dead_time: 19.7 s, noise: 0.2}
  nh4_in: {label: Ammonium in, measures: inlet.NH4, unit: g N/m3, range: [0, 50], noise: 0.1}
  flow: {label: Flow, measures: inlet.flow, preset: flow-meter}

# The ensemble filter learns the nitrifiers' activity, and says when it has changed. Assumed values.
tracking:
  members: 16
  model_error: 2 %
  horizons: [10 min]
  estimate:
    X_ns: {spread: 5 %, walk: 10 %, per: 1 h, report_change: 15 %}
    X_nb: {spread: 5 %, walk: 10 %, per: 1 h}
    inlet_NH4: {spread: 1, walk: 3, per: 1 h}
    Q: {spread: 2 %, walk: 10 %, per: 1 h}
    NH4: {}
    NO2: {}

kpis:
  nh4_removal_percent:
    {label: Ammonium removal, value: 1 - total(inlet.flow * outlet.NH4) / total(inlet.flow * inlet.NH4), unit: "%"}
  peak_nh4: {label: Peak ammonium, value: max(outlet.NH4), unit: g N/m3}

scenarios:
  high-load: {}  # fed directly
  low-load:      # behind a twin filter
    parameters: {inlet_NH4: 4.90, inlet_NO2: 1.30, inlet_NO3: 8.78, inlet_ALK: 4.54}
  step-up:
    label: Step up in load
    include: low-load
    events:
      - {at: 0 s, set: {inlet_NH4: 15.45, inlet_NO2: 0.007, inlet_NO3: 0, inlet_ALK: 5.94}}
  lithium-pulse:
    parameters.D_Li:
      {value: 0.68e-4 m2/d, label: Diffusivity of lithium, range: [0.00001, 0.001], mark: assumed,
       note: scaled from ammonium's}
    units.filter.biofilm.diffusivity.Li: D_Li
    units.filter.pulses: [{at: 0 s, adds: {Li: 3.91 g}}]
    sensors.li:
      {label: Lithium out, measures: outlet.Li, unit: g/m3, tag: li_out_g_per_m3, dead_time: 13.1 s, noise: 0.01}
  reduced-flow: {parameters.Q: 576}
  inhibition: {label: Inhibited nitrifiers, parameters.X_ns: 3300}
  hidden-inhibition:  # the twin is not told
    events: [{at: 30 min, truth: {X_ns: 3300}}]

opcua:
  endpoint: opc.tcp://127.0.0.1:4840
  namespace: urn:wastewater-twin:emulator
  clock_tag: Clock  # leave it out to run on the wall clock
http: {host: 127.0.0.1, port: 8080}
