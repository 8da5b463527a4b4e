"""A plant's controllers, guard and plans, compiled into the decision of one tick."""
