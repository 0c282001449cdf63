"""Search strategies. Each takes a toolbox and yields generations; the driver does the rest."""
