"""The keys of a plant file."""
