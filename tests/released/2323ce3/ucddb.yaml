# The 25 nights of UCDDB. With no `data`, they are downloaded from PhysioNet.
cohort: ucddb
split:
  folds: 3
dictionary:
  max_windows_per_class: 100000
  iterations: 30
training:
  max_windows_per_class: 100000
mlp:
  batches: 455
nocica:
  iterations: 20
screen:
  batches: 1000
