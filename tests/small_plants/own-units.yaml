# Units that differ from those of JSON, a label that looks like markup, and blocks with no label.
format: 1
name: own-units
label: <i>Pilot</i> & co
model: monod-sludge
currency: SEK
tick: 5 min
demo_speed: 1200
temperature: 20 °C

parameters:
  pump_target: {value: 140 mL/h, label: Pump target}
  feed_strength: 500 mg COD/L
  nutrient_price: 2 1/L

signals:
  air_flow: {value: 1624 Nm3/h, unit: Nm3/h}
  water_temperature: {value: basin.T, unit: °C}

influents:
  raw_water: {to: basin, flow: 100 m3/d, concentrations: {L: feed_strength}}
  nutrients: {to: basin, flow: dosing_pump, concentrations: {L: 0}}

units:
  basin: {type: tank, label: <b>"x"</b>, volume: 50 m3, initial: {L: 30, S: 250}}

sensors:
  cod_probe: {measures: basin.L, unit: mg COD/L, noise: 1}
  tt_101: {label: Thermometer, measures: water_temperature, unit: °F, noise: 0.0001}
  air_meter: {measures: air_flow, unit: Nm3/h, noise: 0.0001}

actuators:
  dosing_pump: {type: setpoint, unit: mL/h, request: pump_target, fallback: 140, limits: [0, 500], max_change: 50}

kpis:
  nutrient_cost: {value: nutrient_price * total(dosing_pump)}

tracking: {members: 0}

alarms:
  too_warm: {signal: tt_101, above: 60, advice: Cool it.}
  much_air: {label: Blower <u>high</u>, signal: air_meter, above: 1500, advice: Turn it down.}

forecast:
  horizon: 2 h
  members: 4
  limits:
    pump_limit: {signal: dosing_pump, at_most: 100}
    water_limit: {signal: water_temperature, at_least: 5, at_most: 15}
