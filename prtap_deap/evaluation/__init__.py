"""What a plan is worth, and how much better any plan could be."""
