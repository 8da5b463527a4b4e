"""The kinds of unit that a flowsheet is made of."""
