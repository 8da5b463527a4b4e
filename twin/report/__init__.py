"""A report from history: emissions, chemicals, energy, limits, availability, and a trial."""
