"""A model file: its keys, its checks, and its rate expressions."""
