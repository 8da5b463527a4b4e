"""The door for Python callers. What they pass is made plain or refused here, as typer does for commands."""
