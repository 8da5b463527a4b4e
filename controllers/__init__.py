"""Control laws on arrays, dose planning, fallback and the guard. No I/O, no clock, no model."""
