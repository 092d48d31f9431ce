# The 25 nights of UCDDB. With no `data`, they are downloaded from PhysioNet.
cohort: ucddb
split:
  folds: 3
