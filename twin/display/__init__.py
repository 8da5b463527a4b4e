"""How a plant or a result shows itself in Python: as a few lines of text, and as HTML in a notebook."""
