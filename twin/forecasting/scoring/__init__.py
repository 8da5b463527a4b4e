"""The running score of the twin's own forecasts, beside simple rivals."""
