"""Operators for a queue. An individual ranks all tasks, and each task's able workers."""
