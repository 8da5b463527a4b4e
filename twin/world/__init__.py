"""A simulated plant: its equations at work, its instruments and its PLC's logic."""
