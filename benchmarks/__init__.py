"""Speed and memory, measured. See docs/performance.md.

A module `NAME_benchmark.py` with a function `figures` is a benchmark.
"""
