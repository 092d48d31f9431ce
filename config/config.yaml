# Every setting, with its default. These defaults run the simulated cohort in a few minutes.
# A preset, or a file of your own given with --configfile, holds only what differs from them.

cohort: simulated  # simulated, hugcdn or shhs
data: null  # the cohort's folder; the simulated cohort needs none
results: null  # the output folder; null means results/<cohort>
seed: 2018  # fixes every random choice, whatever --cores is

# The methods to compare. The baseline, sd, is always added.
methods: [dcaf, kl, j, js, fisher, random, full]

simulation:
  nights: 40  # a quarter of each severity
  hours: [6, 8]  # the shortest and the longest night

split:  # always by subject
  folds: 1  # 1 holds out test_share of the subjects; use 3 or more on a small cohort
  test_share: 0.3
  validation_share: 0.25  # of the training subjects; every search is judged on these

reading:
  channel: null  # the SpO2 channel's name, where it is not recognised
  min_spo2: 50  # lower values are dropouts; the papers' authors use 40
  rejected_status: [2, 3]  # values of SHHS's "OX stat" that mean invalid: poor, sensor off

min_valid_hours: 1  # a study with less is excluded

filter:
  wavelet: db2
  levels: 8  # the approximation at this level is zeroed, which removes drift
  zeroed_details: 3  # so are this many of the finest details, which removes quantisation noise
  blocks: true  # overlapping blocks, as in the authors' code; false filters the night as a whole
  block_hop_seconds: 32

windows:
  seconds: 128
  hop_seconds: 32

# The index is per hour of valid recording. true divides by scored sleep time where there is a
# hypnogram, as the authors' code does; an oximeter alone does not know that time.
per_sleep_hour: false

dictionary:  # one per class, of redundancy × windows.seconds / 2 atoms
  max_windows_per_class: 5000
  iterations: 10
  sparsity_share: 0.125  # of a class's atoms

coding:  # the codes that atoms are ranked on
  sparsity_share: 0.125  # of the full dictionary; OMP stops earlier at the windows' rank
  max_windows: 500000

ranking:
  bin_width: 0.5  # Δ of the activation histograms
  pseudocount: 0.5  # KL and J add it to each bin that either class occupies
  random_draws: 2  # random selections, as the reference

grid:
  redundancies: [1, 2, 4]
  size_shares: [0.1, 0.3, 0.5]  # of the full dictionary; time grows with the square of the size
  sparsity_shares: [0.05, 0.25, 0.5]  # of the sub-dictionary
  max_windows_per_class: 2500  # a cell is fitted on these, and judged on twice as many
  repetitions: 1  # classifiers averaged in each cell
  select_by: auc  # auc, accuracy (the paper's) or balanced_accuracy

classifier:
  hidden_per_feature: 4
  ridge: 1.0e-6
  scale_codes: false  # true divides each atom's coefficient by its maximum; helps at high sparsity

training:  # of the final classifiers, on all training subjects
  max_windows_per_class: 10000
  repetitions: 3

evaluation:
  ahi_thresholds: [5, 10, 15, 30]
  screening_ahi: 15  # the one that night_auc stands for
  resamples: 1000  # of the test subjects, for intervals
  confidence: 0.95
