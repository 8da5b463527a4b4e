"""Slow work of the running twin, on threads of its own, so that no tick waits for it."""
