"""Offline studies of a plant: simulation, comparison, optimisation and tuning."""
