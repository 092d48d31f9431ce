# The 994 scored nights of PhysioNet's Challenge 2018. With no `data`, they are streamed from
# PhysioNet: 143 GB pass through, and only their SpO2 and annotations are kept.
cohort: challenge-2018

dictionary:
  max_windows_per_class: 100000
  iterations: 30
ranking:
  random_draws: 10
grid:
  size_shares: [0.1, 0.3, 0.5, 0.9]
  max_windows_per_class: 20000
training:
  max_windows_per_class: 100000
  repetitions: 6
  restarts: 3
mlp:
  batches: 455
svm:
  max_rows: 8000
screen:
  networks: 3
  batches: 5000
nocica:
  iterations: 20
rolon2017:
  feature_counts: [16, 32, 64]
  max_windows_per_class: 100000
lestussi:
  iterations: 20
  training_steps: 25
multiclass:
  atoms_per_class: 50
  max_windows_per_class: 100000

das_ksvd:
  atoms_per_class: 50
  iterations: 10
  max_windows_per_class: 100000
