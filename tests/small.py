"""Settings at which a whole evaluation takes seconds."""

SMALL = {
    "simulation": {"nights": 8, "hours": [2, 2]},
    "split": {"test_share": 0.4, "validation_share": 0.4},
    "dictionary": {"iterations": 2},
    "grid": {"redundancies": [1], "size_shares": [0.1, 0.2], "sparsity_shares": [0.05, 0.5]},
    "training": {"repetitions": 2},
    "evaluation": {"resamples": 50},
}
QUICK = {
    "mlp": {"batches": 5, "batch_size": 200},
    "nocica": {"iterations": 1, "max_windows": 500},
    "rolon2017": {"feature_counts": [16], "hidden_units": [4, 8]},
    "lestussi": {"iterations": 1, "hidden_units": 2, "training_steps": 2},
    "multiclass": {"atoms_per_class": 2},
    "das_ksvd": {"atoms_per_class": 2, "iterations": 2},
    "digits": {"atoms_per_class": 1},
    "conv_sparse": {"iterations": 2},
    "screen": {"batches": 10, "depth": 4},
}
