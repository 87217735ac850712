"""Lower bounds for routes that visit points from a distance."""
