"""Each function draws one figure of the catalogue from a run's results."""
