"""Recordings and stored history: played back through the twin, or exported."""
