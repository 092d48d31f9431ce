# Learning curves on HuGCDN. Each method is trained 36 times, so it has the default's light settings.
cohort: hugcdn
results: results/learning_curves
methods: [dcaf, mdcs-od, conv-sparse, screen]
split: {folds: 3}
training: {cell: [1, 12, 1]}  # the cell of Rolón 2018
grid: {redundancies: [1]}
rolon2017: {feature_counts: [64], hidden_units: [32]}  # the sizes of Rolón 2017
learning_curve: {subjects: [4, 8, 16, 32], draws: 3}
