"""Offline runs of a plant with its controllers."""
