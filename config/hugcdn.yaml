# The 83 real nights of HuGCDN2014-OXI. docs/cohorts.md says where to get them.
#   snakemake --cores 8 --configfile config/hugcdn.yaml --config data=FOLDER
cohort: hugcdn
methods: [
  dcaf, kl, j, js, fisher, random, full,
  full-cd, mdas-cd, mdcs-cd, full-od, mdas-od, mdcs-od, mdcs-od-svm,
  lestussi, emd, chiner, vazquez, multiclass, das-ksvd,
  odi3, odi4, biomarkers, sd-smoothed, raw-mlp, joint, conv-sparse, screen, screen-pulse,
  dcaf-magnitudes, random-magnitudes, dcaf-small, emd-ensemble,
  step-published, step-scaled, step-magnitudes, step-context, step-random,
]
split:
  folds: 3
dictionary:
  max_windows_per_class: 100000
  iterations: 30
ranking:
  random_draws: 10
grid:
  size_shares: [0.1, 0.3, 0.5, 0.9]
  max_windows_per_class: 5000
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
  batches: 2000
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
