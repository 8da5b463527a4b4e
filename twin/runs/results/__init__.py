"""What a run hands back: each member's numbers, and their summary."""
