"""Model file to checked rate expressions."""
