format: 2
name: alternating-ditch
label: Alternating ditch
description: An oxidation ditch whose air is switched on ammonium and NOx
source: >-
  A made-up plant for about 7,500 people; all its figures are assumed. The kinetics are those of ASM1
  (Henze et al. 1987). Nothing here has been compared with a real ditch.
model: asm1
temperature: 14 °C
tick: 2 min
start: steady
compare_for: 7 d
demo_speed: 600

parameters:  # all assumed, as are their ranges
  inflow: {value: 2000 m3/d, label: Mean inflow, range: [200, 6000], mark: assumed}
  daily_swing: {value: 40 %, label: Daily swing of the inflow, range: [0, 90], mark: assumed}
  sewage_cod: {value: 450 g COD/m3, label: COD of the sewage, range: [150, 1200], mark: assumed}
  sewage_tkn: {value: 55 g N/m3, label: Kjeldahl nitrogen of the sewage, range: [15, 120], mark: assumed}
  ditch_volume: {value: 2000 m3, label: Volume of the ditch, range: [500, 10000], mark: assumed}
  srt: {value: 18 d, label: Sludge age by wasting, range: [8, 40], mark: assumed}
  blower_kla: {value: 130 1/d, label: kLa while the air is on, range: [30, 400], mark: assumed}
  blower_power: {value: 40 kW, label: Power of the blower, range: [5, 200], mark: assumed}
  nh4_on: {value: 4 g N/m3, label: Ammonium that starts the air, range: [1.5, 8], mark: assumed}
  nh4_off: {value: 1.5 g N/m3, label: Ammonium that stops the air, range: [0.3, 3], mark: assumed}
  nox_on:
    {value: 0.5 g N/m3, label: NOx that starts the air, range: [0.2, 3], mark: assumed,
     note: "below it, there is little left to denitrify"}
  timer_on: {value: 45 min, label: On time of the PLC's timer, range: [20, 180], mark: assumed}
  timer_off: {value: 60 min, label: Off time of the PLC's timer, range: [20, 120], mark: assumed}

signals:
  q_in:  # highest at 12:00, and at its mean while a steady state is sought
    label: Inflow
    value: inflow * (1 - started * daily_swing * cos(2 * pi * day / 1 d))
    unit: m3/d

influents:
  sewage: {label: Sewage, to: ditch, flow: q_in, lab: {COD: sewage_cod, TKN: sewage_tkn, NH4: 0.7 * sewage_tkn}}

units:
  ditch:  # one lap takes minutes, so it counts as mixed
    label: Ditch
    type: tank
    volume: ditch_volume
    kla: blower_kla * air
    to: clarifier
    initial: {X_I: 1350, X_BH: 1550, X_BA: 85, X_P: 650, X_S: 50, S_I: 39, S_NH: 2, S_NO: 2, S_ALK: 5}
    branches:
      waste: {label: Waste sludge, flow: ditch_volume / srt}
  clarifier:
    label: Clarifier
    type: separator
    to: effluent
    branches:
      sludge: {label: Return sludge, to: ditch, flow: inflow, captures: 99.9 %}
  effluent: {label: Effluent, type: outlet}

sensors:
  nh4: {label: Ammonium, measures: ditch.S_NH, preset: nh4-probe, range: [0, 20], noise: 0.1, detection_limit: 0.1}
  nox: {label: NOx, measures: ditch.S_NO, preset: nox-probe, range: [0, 20], noise: 0.1, detection_limit: 0.1}
  oxygen: {label: DO, measures: ditch.S_O, preset: do-probe}
  flow: {label: Inflow meter, measures: sewage.flow, preset: flow-meter, drives: q_in, future: model}

# The air runs until the ammonium is nitrified, and rests until the nitrate is used up or the ammonium is high.
# Without either probe the block has no value, and the air goes by the timer.
controllers:
  aerate:
    label: Air wanted
    hysteresis:
      on_when: nh4 > nh4_on or (nox < nox_on and nh4 > nh4_off)
      off_when: nh4 < nh4_off

# The PLC's tags are air.Request, air.Active and air.Running. Give its TwinSwitch block the same times.
actuators:
  air:
    label: Air
    type: switch
    request: aerate
    fallback: {on_for: timer_on, off_for: timer_off}
    least_on: 20 min
    least_off: 20 min
    most_on: 3 h
    most_off: 2 h
    tags: {measured: air.Running}

kpis:
  effluent_tn:
    label: Effluent total nitrogen
    over: day
    value: total(effluent.flow * effluent.TN) / total(effluent.flow)
    unit: g N/m3
  effluent_nh4:
    label: Effluent ammonium
    over: day
    value: total(effluent.flow * effluent.S_NH) / total(effluent.flow)
    unit: g N/m3
  peak_nh4: {label: Highest ammonium, over: day, value: max(effluent.S_NH), unit: g N/m3}
  air_hours: {label: Time with air, over: day, value: total(air), unit: h}
  energy_kwh: {label: Blower energy, over: day, value: blower_power * total(air), unit: kWh}

forecast:  # the limits are assumed
  horizon: 12 h
  interval: 30 min
  limits:
    ammonium: {label: Ammonium in the effluent, signal: effluent.S_NH, at_most: 6}
    nitrate: {label: Nitrate in the effluent, signal: effluent.S_NO, at_most: 12}

alarms:  # assumed
  ammonium:
    {label: High ammonium, signal: nh4, above: 6, deadband: 1, delay: 30 min,
     advice: Check that the blower runs when the air is on.}

console: {knobs: [nh4_on, nh4_off, nox_on]}

scenarios:
  switched: {label: Switched on ammonium and NOx}
  timer: {label: The PLC's timer, actuators.air.mode: advise}
  mismatch: {label: Plant unlike the model, truth: {mu_A: 0.85 * mu_A, sewage_tkn: 1.1 * sewage_tkn}}

opcua:
  endpoint: opc.tcp://127.0.0.1:4840
  namespace: urn:wastewater-twin:emulator
  clock_tag: Clock
  watchdog: 10 min
