"""An operator's orders: their kinds, what each does, and their way to the service."""
