# Rolón 2018 alone, at its own settings and with its whole grid, on any cohort.
#   snakemake --cores 8 --configfile config/rolon2018.yaml --config data=FOLDER
methods: [dcaf, kl, j, js, fisher, random, full]

split:
  validation_share: 0  # 70% learn everything, and 30% are tested

reading:
  min_spo2: 40

signal_quality: false
wake: keep

dictionary:
  max_windows_per_class: 100000
  iterations: 30

coding:
  max_windows: 455515

ranking:
  random_draws: 10

grid:  # for Tables 1 and 2 and Figures 8 to 11; it chooses nothing
  size_shares: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
  sparsity_shares: [0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5]
  max_windows_per_class: 100000
  repetitions: 60
  select_by: accuracy

training:
  cell: [1, 12, 1]
  balanced: false
  max_windows_per_class: 227758  # half of the paper's 455,515
  repetitions: 60
  restarts: 5  # the paper trains once; the others measure how much that matters

elm:
  input_norm: null
