# Our best use of a whole NSRR cohort: every study, full searches on validation subjects, and scaled
# codes. It needs a cluster. For the protocol as published, see papers.yaml.
#   snakemake --cores 64 --configfile config/shhs.yaml --config data=FOLDER
cohort: shhs
reading:
  min_spo2: 40
dictionary:
  max_windows_per_class: 100000
  iterations: 30
ranking:
  random_draws: 10
grid:
  size_shares: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
  sparsity_shares: [0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5]
  max_windows_per_class: 100000
  repetitions: 60
  select_by: accuracy
training:
  max_windows_per_class: 200000
  restarts: 5
  repetitions: 60
mlp:
  batches: 455
svm:
  max_rows: 20000
screen:
  networks: 3
  batches: 20000
nocica:
  iterations: 100
rolon2017:
  feature_counts: [8, 16, 32, 64, 128, 256]
  hidden_units: [4, 8, 16, 32, 64, 128]
  max_windows_per_class: 200000
lestussi:
  iterations: 100
  training_steps: 100
multiclass:
  atoms_per_class: 50
  n_nonzero: 25  # 0.2 of the window's length
  max_windows_per_class: 200000

das_ksvd:
  atoms_per_class: 50
  iterations: 100
  max_windows_per_class: 200000
