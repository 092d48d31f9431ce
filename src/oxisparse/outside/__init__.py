"""Runs a user's own methods: a class, an estimator, a measure, or scores made elsewhere."""
