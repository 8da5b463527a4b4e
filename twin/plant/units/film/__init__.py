"""A biofilm on a tank's carriers or wall."""
