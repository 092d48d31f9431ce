"""Each method as a detector: fit on nights; for a night, give scores, events and an index."""
