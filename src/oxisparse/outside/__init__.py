"""A user's own methods: a class, an estimator, a measure, or scores that were made elsewhere."""
