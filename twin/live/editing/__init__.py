"""Edits of the plant file under a running twin: its versions, and what each changes or needs."""
