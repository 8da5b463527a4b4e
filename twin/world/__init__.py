"""A compiled plant, the state of its model, and the simulated plant with its instruments."""
