"""All drawing. A result describes a `Sketch` of panels and marks, and this package makes the figure of it."""
