# Every setting, with its default. These defaults run the simulated cohort in a few minutes.
# A preset, or a file of your own given with --configfile, holds only what differs from them.

# A cohort's folder or a sample sheet, or a list of them. docs/cohorts.md describes the layouts.
data: null
test_data: null  # the same, or a list of them, to test on; then all of `data` is trained on
cohort: null  # with no data: simulated (as null), or ucddb, apnea-ecg or challenge-2018 to download
# counted (scored events per hour of sleep), a column of an NSRR dataset table such as ahi_a0h3,
# or published for UCDDB
reference_ahi: counted
results: null  # the output folder; null means results/<cohort>, and results/sheet for any sample sheet
title: null  # any text, for the report, the figures and the tables; null names the cohorts
# The columns to report results by, as in [sex, {age: [40, 60]}]. A number is cut at its median
# unless edges are given. null takes age, sex, BMI, race, ethnicity and skin tone, where present.
subgroups: null
seed: 2018  # fixes every random choice, whatever --cores is

# The methods to compare. The baseline, sd, is always added.
methods: [
  dcaf, kl, j, js, fisher, random, full,  # Rolón 2018
  full-cd, mdas-cd, mdcs-cd, full-od, mdas-od, mdcs-od, mdcs-od-svm,  # Rolón 2017
  lestussi, emd, chiner, vazquez, multiclass, das-ksvd,
  odi3, odi4, biomarkers,  # the field's usual rivals
  joint, conv-sparse, screen, screen-pulse,  # our own
]
# The hugcdn preset adds two controls and some variants, which docs/beyond-the-papers.md lists.
# Methods of your own, which run beside those. docs/your-own-method.md has an example of each kind:
#   ripple: {class: mine.py:Ripple, settings: {seconds: 60}, covariates: [age]}
#   forest: {estimator: mine.py:make_forest}
#   dcaf-svm: {like: dcaf, settings: {classifier: svm}}
#   hellinger: {measure: mine.py:hellinger}
#   matlab: {scores: FOLDER}
#   shipped: {model: shipped}  # or the path of a model file; it is tested, and never trained
extra_methods: {}

# Two experiments, which run only if they are asked for. docs/experiments.md walks through them.
# Simulated devices on which the trained methods are tested again. Each has the seconds between its
# samples and the seconds that it averages over, as in {ring: {step: 4, averaging: 8}}.
oximeters: {}
learning_curve:
  subjects: []  # the numbers of training subjects, such as [4, 8, 16]
  draws: 3  # of each number; every draw trains each method again in each fold
  methods: null  # some of the run's methods; null is all

subset:  # of `data`; with neither, all of it
  count: null  # so many studies, drawn by the seed
  list: null  # or a file with a study's or subject's name on each line

simulation:
  nights: 40  # a quarter of each severity
  hours: [6, 8]  # the shortest and the longest night

download:
  url: [https://physionet-open.s3.amazonaws.com, https://physionet.org/files]  # tried in this order
  retries: 4  # with pauses of 2 s, 8 s, 30 s and then 2 minutes

split:  # always by subject
  by: null  # a column, such as site; each of its values is then left out in turn, in place of folds
  folds: 1  # 1 holds out test_share of the subjects; use 3 or more on a small cohort
  test_share: 0.3
  validation_share: 0.25  # of the training subjects; searches are judged on these, or with 0 on all

reading:
  channel: null  # the SpO2 channel's name, where it is not recognised
  min_spo2: 50  # lower values are dropouts; the papers' authors use 40
  rejected_status: [2, 3]  # values of SHHS's "OX stat" that mean invalid: poor, sensor off
  upsampling: hold  # hold or linear: how the seconds of a 2 s or 4 s device are filled
  step: null  # the seconds between the rows of a table that has no times
  # Further names to count, or not, as in {RERA: hypopnea, Unsure: ignore}. A lab's own codes for
  # sleep stages go here too, as in {0: wake, 1: sleep, 2: sleep}.
  event_names: {}

# Whether spikes are smoothed over, short gaps are bridged and frozen time is left out, as
# `oxisparse screen` does. With false, a night is taken as it was read.
signal_quality: true
min_valid_hours: 1  # a study with less is excluded
# drop or keep: whether windows that lie mostly in scored wake are learned from and judged on.
# A night's index always counts them, since an oximeter cannot tell them.
wake: drop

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

evaluation:
  ahi_thresholds: [5, 10, 15, 30]
  screening_ahi: 15  # the one that night_auc stands for
  resamples: 1000  # of the test subjects, for intervals
  confidence: 0.95

figures:
  width_mm: null  # such as 85 for a journal's column; null gives each figure its natural width
  font: null  # the name of an installed font; null is DejaVu Sans
  font_size: 9  # in points; 7 suits a column
  methods: null  # the methods to draw where a figure compares several, beside the baseline; null is all

# Rolón 2018. Its learner, coder and classifier can each be swapped; `methods` names the measures.

dictionary:  # one per class, of redundancy × windows.seconds / 2 atoms
  learner: ksvd  # ksvd, mod or nocica
  max_windows_per_class: 5000
  iterations: 10
  sparsity_share: 0.125  # of a class's atoms

coding:
  coder: omp  # omp, mp or l1; l1 is hundreds of times slower
  # The codes that atoms are ranked on:
  sparsity_share: 0.125  # of the full dictionary; OMP stops earlier at the windows' rank
  max_windows: 500000

ranking:
  bin_width: 0.5  # Δ of the activation histograms
  pseudocount: 0.5  # KL and J add it to each bin that either class occupies
  random_draws: 2  # random selections, as the reference

grid:
  redundancies: [1, 2, 4]  # atoms over the samples of a window; it may be under 1
  size_shares: [0.1, 0.3, 0.5]  # of the full dictionary; time grows with the square of the size
  sparsity_shares: [0.05, 0.25, 0.5]  # of the sub-dictionary
  max_windows_per_class: 2500  # a cell is fitted on these, and judged on twice as many
  repetitions: 1  # classifiers averaged in each cell
  select_by: auc  # auc, accuracy (the paper's) or balanced_accuracy

classifier: elm  # elm, mlp or svm; each has a section below

readout:  # neither is in the paper
  magnitudes: false  # true gives the classifier the codes without their signs
  context_seconds: 0  # a window's score is the mean of those that start within this time of it

training:  # of the final classifiers, on all training subjects
  max_windows_per_class: 10000
  repetitions: 3  # of Rolón 2018's classifiers; random selection gets at least one for each draw
  balanced: true  # false, as published, fits them on twice that many windows, whatever their class
  cell: null  # [redundancy, atoms, sparsity] for every measure; null takes each one's best
  restarts: 1  # of each of the papers' dictionaries, and all that follows it; a claim needs 2 or more

# Classifiers

elm:
  hidden_per_feature: 4
  ridge: 1.0e-6
  # Codes are scaled to this root-mean-square norm. Unscaled (null, as published), long or
  # ill-conditioned codes saturate the sigmoids.
  input_norm: 3
  scale_features: false  # true divides each coefficient by its maximum instead
  single_precision: true

mlp:  # trained by scaled conjugate gradient, on balanced batches
  hidden_units: 32  # Rolón 2017 searches its own
  batches: 100
  batch_size: 1000
  steps: 4  # on each batch
  averaged_share: 0.5  # the weights after this last share of the batches are averaged; 0 as published
  single_precision: true

svm:  # with a Gaussian kernel
  penalty: 1.0
  max_rows: 4000  # time grows with the square of this

conv_sparse:  # our own sparse method
  n_atoms: 8
  n_kept: 8  # the best by `measure`; keeping fewer than were learned did not help
  measure: dcaf  # dcaf, kl, j, js or fisher
  atom_seconds: 48
  threshold: 2  # the least coefficient that matching pursuit takes
  iterations: 15
  penalty: 0.03  # of the logistic regression's squared weights, for each example

screen:  # our own detector; the hugcdn preset trains it in full
  networks: 1  # averaged
  width: 16  # channels in a layer
  depth: 8  # layers; each doubles the context, and 8 see 8.5 minutes to each side
  batches: 300  # of about 3 hours each
  learning_rate: 0.006

# The other documents

nocica:  # the dictionaries of Rolón 2017
  max_windows: 100000
  iterations: 5  # each over 5,000 windows
  learning_rate: 0.02  # at 0.1, round-off grows until it gives another dictionary

rolon2017:
  n_nonzero: 16
  feature_counts: [32, 64]  # each is tried with each number of hidden units
  hidden_units: [16, 32]
  published_sizes: false  # true takes the paper's Table 1 in place of that search
  rank_by_class: true  # MDCS-OD takes half of its atoms from each class, as the authors' code does
  max_windows_per_class: 10000

lestussi:
  nights_per_group: 21  # of AHI under 5, to 10, to 15, and over
  frames_per_night: 200
  iterations: 10  # of NOCICA
  learning_rate: 0.02
  pursuit_steps: 32
  hidden_units: 20
  training_steps: 10  # of Levenberg-Marquardt, at most
  hop_seconds: 4  # in detection; it must be under 10 for the 10-second rule to reject anything
  output_threshold: 0.8

emd:
  modes: [3, 4, 5]
  min_fall: 1.1  # τA, in points
  min_seconds: 19  # τT
  search: true  # replaces those three where other values do better on the training nights
  nights_per_group: 40  # the paper has 10, with which many values tie
  screening_ahi: 15  # what the search tries to tell
  trials: 1  # more make it an ensemble over copies with added noise
  noise: 0.2  # its standard deviation, in points

chiner:
  baseline_seconds: 60

multiclass:
  atoms_per_class: 15  # one for each round
  n_candidates: 128  # the atoms of each round's K-SVD
  n_nonzero: 4
  signals_per_class: 500  # in each round
  max_windows_per_class: 10000

das_ksvd:  # the group's method of 2020
  atoms_per_class: 15  # one for each round; the authors have 50
  iterations: 5  # of each round's K-SVD; the authors have 100
  n_candidates: 128
  n_nonzero: 25
  sample_share: 0.01  # of the windows, in each round; but at least 100 of each class
  alpha: 0.33  # the measure's weight on how often an atom is used,
  beta: 0.33  # and on how strongly; the rest is on the residual without it
  hidden_units: 16
  max_windows_per_class: 10000

biomarkers:
  sleep_only: false  # true leaves wake out of biomarkers.csv; it needs hypnograms
  screening_ahi: 15  # what the method learns to tell, where the nights have no exact AHI

digits:  # the multi-class dictionary's trial on handwritten digits
  mnist: null  # the folder of MNIST's four IDX files; null uses scikit-learn's small digits
  atoms_per_class: 6
  n_nonzero: 6
