"""Splits, scores on test nights, and the figures of merit that all methods share."""
