"""Alarms: the conditions that cause them, the list that holds them, and who hears of them."""
