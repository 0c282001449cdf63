"""Operators for projects with teams, equipment or overlapping links, under either policy."""
