"""Each function builds one table of the catalogue from a run's results."""
