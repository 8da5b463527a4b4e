"""Choosing what the filter estimates and how far that may wander, by the skill of its forecasts."""
