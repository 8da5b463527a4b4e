"""The file boundary: YAML with line numbers, units, expressions and the errors that users see."""
