"""Columns that say whether values are to be believed."""
