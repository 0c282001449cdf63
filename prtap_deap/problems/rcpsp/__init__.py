"""Resource-constrained projects, under lists and under a queue."""
