"""A plant file: its keys, its checks, and the equations of its units, streams and instruments."""
