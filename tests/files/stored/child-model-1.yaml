# Frozen in format 1. Every later release must open it, so never edit it.
format: 1
name: two-step-with-settling
extends: model-1.yaml
parameters:
  k_X: 2 1/d
processes:
  settling:
    rate: k_X * X_I
    stoichiometry: {X_I: -1}
    leaks: {COD: the solids stay on the floor}
