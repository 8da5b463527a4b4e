"""Keeping operators' orders: their record on disk, what a start makes of it, and what stands in force."""
