"""Speed and memory, measured. See docs/evidence/speed.md.

A module `NAME_benchmark.py` with a function `figures` is a benchmark.
"""
