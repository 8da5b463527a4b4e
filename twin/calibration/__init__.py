"""Fitting a plant's parameters to a recording."""
