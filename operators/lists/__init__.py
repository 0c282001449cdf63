"""Operators for lists. An individual lists all tasks, with a marker between two workers."""
