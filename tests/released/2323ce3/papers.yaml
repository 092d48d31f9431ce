# The protocol as published, for SHHS as NSRR distributes it. docs/papers.md lists what still differs.
#   snakemake --cores 32 --configfile config/papers.yaml --config data=FOLDER
cohort: shhs

subset:
  count: 995  # the papers do not list theirs; `list` takes a file of names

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
  max_windows_per_class: 227758  # half of the papers' 455,515
  repetitions: 60
  restarts: 5  # the papers train once; the others measure how much that matters

elm:
  input_norm: null

mlp:
  batches: 455
  averaged_share: 0

svm:
  max_rows: 20000

screen:
  networks: 3
  batches: 5000

nocica:
  max_windows: 455515
  iterations: 92  # as many windows as that, in all

rolon2017:
  published_sizes: true
  max_windows_per_class: 227758

lestussi:
  iterations: 100
  training_steps: 100

emd:
  nights_per_group: 10

multiclass:
  atoms_per_class: 50
  n_nonzero: 25
  max_windows_per_class: 227758

das_ksvd:
  atoms_per_class: 50
  iterations: 100
  max_windows_per_class: 227758
