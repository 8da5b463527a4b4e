"""A model that follows a real plant, live or recorded, with its state and its checkpoint."""
