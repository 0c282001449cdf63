"""A queue: tasks go, in one order of priority, to workers as they come free."""
