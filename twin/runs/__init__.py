"""Runs of a simulated plant with its controllers in the loop."""
