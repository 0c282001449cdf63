"""Operators for lists. An individual lists all tasks, with a separator between two workers."""
