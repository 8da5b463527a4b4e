"""A real-time digital twin for wastewater plants."""
