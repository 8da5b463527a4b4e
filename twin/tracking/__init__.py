"""Keeping a model in step with a plant."""
