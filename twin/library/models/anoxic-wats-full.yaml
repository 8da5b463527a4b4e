format: 2
name: anoxic-wats-full
extends: anoxic-wats
source: >-
  The full variant of anoxic-wats, from the same thesis: each route has its own rates of growth and of
  maintenance. They start at the values of the simplified variant.

derived: {mu_a: null, mu_b: null, mu_c: null, q_a: null, q_b: null, q_c: null}

# The ranges are assumed: wide enough for any real sludge, and narrow enough to catch a slip of unit.
parameters:  # at 20 °C
  mu: null
  omega: null
  eps: null
  mu_a: {value: 4.5 1/d, label: Growth rate on nitrate, range: [0.5, 20], mark: assumed, note: on nitrate}
  mu_b:
    {value: 1.8 1/d, label: Growth rate on nitrite beside nitrate, range: [0, 20], mark: assumed,
     note: on nitrite while nitrate is present}
  mu_c:
    {value: 4.5 1/d, label: Growth rate on nitrite alone, range: [0, 20], mark: assumed,
     note: on nitrite once nitrate is gone}
  q_a: {value: 0.45 1/d, label: Maintenance rate on nitrate, range: [0, 5], mark: assumed}
  q_b: {value: 0.18 1/d, label: Maintenance rate on nitrite beside nitrate, range: [0, 5], mark: assumed}
  q_c: {value: 0.45 1/d, label: Maintenance rate on nitrite alone, range: [0, 5], mark: assumed}
