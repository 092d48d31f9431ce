"""The splits, the scoring of test nights, and the metrics that all methods share."""
