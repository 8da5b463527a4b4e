format: 2
name: metal-precipitation
source: >-
  A grey-box model of phosphate removal with ferric or aluminium salts. The metal is counted in moles, so it
  serves for either. One mole binds at most one of phosphate, and what does not meet any in time loses its activity.

components:
  S_PO4: {meaning: orthophosphate, unit: g P/m3, contents: {P: 1}}
  X_Me: {meaning: fresh metal hydroxide, unit: mol/m3, particulate: true, contents: {metal: 1}}
  X_MeP: {meaning: metal phosphate, unit: mol/m3, particulate: true, contents: {metal: 1, P: 30.97}}
  X_aged: {meaning: aged metal hydroxide, unit: mol/m3, particulate: true, contents: {metal: 1}}

# The ranges are assumed: wide enough for any real plant, and narrow enough to catch a slip of unit.
parameters:
  k_pre:
    {value: 0.19 m3/(g h), label: Precipitation rate, range: [0.01, 10], mark: fitted,
     note: "to Boulder's ferric trial, 8 August to 10 September 2019"}
  k_age:
    {value: 0.5 1/h, label: Ageing rate of the hydroxide, range: [0.03, 10], mark: assumed,
     note: only its ratio to the precipitation rate matters much}

processes:
  precipitation:
    rate: k_pre * S_PO4 * X_Me
    stoichiometry: {X_Me: -1, X_MeP: "?", S_PO4: "?"}
  ageing:
    rate: k_age * X_Me
    stoichiometry: {X_Me: -1, X_aged: "?"}
