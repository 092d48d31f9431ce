"""The names of the cross-validation folds and splits that have no number."""

TRAIN, TEST = "train", "test"
# The fold of a final model, which trains on all subjects except the test subjects of a hold-out.
ALL = "all"
