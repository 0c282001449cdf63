"""Plan one job for many crews, to see how many people it needs."""
