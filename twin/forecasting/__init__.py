"""Forecasts and what-ifs from the twin's present state, and their scores."""
