"""The learned correction: the plant's own past mends what the model always gets wrong."""
