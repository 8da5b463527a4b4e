"""The tests, in a folder for each package of the source, and what they share."""
