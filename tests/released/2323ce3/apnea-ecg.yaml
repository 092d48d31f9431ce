# The 8 nights of Apnea-ECG that have SpO2. With no `data`, they are downloaded from PhysioNet.
# So few nights serve better as another cohort's `test_data`.
cohort: apnea-ecg
split:
  folds: 2
  validation_share: 0.5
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
