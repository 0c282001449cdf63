"""The value of a plan: exact, or from scenarios."""
