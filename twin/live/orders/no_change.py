"""The outcome of an order that asks for what is so already, as a second click does."""


class NoChange(Exception):
    """Its text says what stands. The sender is told so, and the audit log gets no entry."""
