# The keys and their possible values. config/config.yaml describes each key and gives its default.
$schema: https://json-schema.org/draft/2020-12/schema

$defs:
  count: &count {type: integer, minimum: 1}
  trials: &trials {type: integer, minimum: 1, maximum: 10000}  # each takes a job or a fit
  positive: &positive {type: number, exclusiveMinimum: 0}
  share: &share {type: number, exclusiveMinimum: 0, maximum: 1}
  proper_share: &proper_share {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  weight: &weight {type: number, minimum: 0, maximum: 1}
  windows: &windows {type: integer, minimum: 100}
  flag: &flag {type: boolean}
  text: &text {type: [string, "null"]}
  paths: &paths {type: [string, array, "null"], uniqueItems: true, items: {type: string}}
  edges: &edges {type: [array, "null"], items: {type: number}}
  set: &set {type: array, minItems: 1, uniqueItems: true}
  section: &section {type: object, additionalProperties: false}

<<: *section
properties:
  cohort:
    enum: [
      null, simulated, hugcdn, ucddb, apnea-ecg, challenge-2018,
      shhs, mesa, mros, chat, cfs, sof, ccshs, homepap, abc,
    ]
  subset:
    <<: *section
    properties:
      count: {type: [integer, "null"], minimum: 4}
      list: *text
  test_data: *paths
  title: *text
  subgroups:
    type: [string, array, object, "null"]
    additionalProperties: *edges
    items: {type: [string, object], additionalProperties: *edges}
  reference_ahi: {type: string, minLength: 1}
  download:
    <<: *section
    properties:
      url:
        type: [string, array]
        pattern: &address '^https?://\S+$'
        minItems: 1
        items: {type: string, pattern: *address}
      retries: {type: integer, minimum: 0}
  data: *paths
  results: *text
  seed: {type: integer, minimum: 0}
  methods: *set  # of the names in src/oxisparse/detectors/methods.py
  extra_methods:
    type: object
    additionalProperties:
      <<: *section
      properties:
        class: {type: string}
        estimator: {type: string}
        like: {type: string}
        measure: {type: string}
        scores: {type: string}
        model: {type: string}
        covariates: {type: array, items: {type: string}}
        settings: {type: [object, "null"], description: passed on as given}
        resources:
          type: object
          properties: {mem_mb: *count, runtime: *count, threads: *count}
  oximeters:
    type: object
    additionalProperties:
      <<: *section
      properties:
        step: {type: integer, minimum: 1, maximum: 60}
        averaging: {type: integer, minimum: 1, maximum: 60}
  learning_curve:
    <<: *section
    properties:
      subjects: {type: array, uniqueItems: true, items: {type: integer, minimum: 2}}
      draws: {type: integer, minimum: 1, maximum: 100}
      methods: {type: [array, "null"], items: {type: string}}
  simulation:
    <<: *section
    properties:
      nights: {type: integer, minimum: 4, maximum: 99999}
      hours: {type: array, minItems: 2, maxItems: 2, items: {type: number, minimum: 1, maximum: 24}}
  split:
    <<: *section
    properties:
      by: *text
      folds: *trials
      test_share: *proper_share
      validation_share: {type: number, minimum: 0, exclusiveMaximum: 1}
  reading:
    <<: *section
    properties:
      channel: *text
      min_spo2: {type: number, minimum: 1, maximum: 90}
      rejected_status: {type: array, items: {type: integer}}
      upsampling: {enum: [hold, linear]}
      step: {type: [number, "null"], exclusiveMinimum: 0}
      event_names: {type: object, additionalProperties: {enum: [apnea, hypopnea, ignore, sleep, wake]}}
  signal_quality: {type: boolean}
  min_valid_hours: {type: number, minimum: 0}
  filter:
    <<: *section
    properties:
      wavelet: {type: string, pattern: "^(haar|db([1-9]|10)|sym([2-9]|10)|coif[1-5])$"}
      levels: {type: integer, minimum: 1, maximum: 12}
      zeroed_details: {type: integer, minimum: 0}
      blocks: *flag
      block_hop_seconds: *count
  windows:
    <<: *section
    properties:
      seconds: {type: integer, minimum: 16, maximum: 1024}
      hop_seconds: *count
  wake: {enum: [drop, keep]}
  per_sleep_hour: *flag
  dictionary:
    <<: *section
    properties:
      learner: {enum: [ksvd, mod, nocica]}
      max_windows_per_class: *windows
      iterations: *count
      sparsity_share: *share
  coding:
    <<: *section
    properties:
      coder: {enum: [omp, mp, l1]}
      sparsity_share: *share
      max_windows: *windows
  ranking:
    <<: *section
    properties:
      bin_width: *positive
      pseudocount: *positive
      random_draws: *trials
  grid:
    <<: *section
    properties:
      redundancies: {<<: *set, items: {type: number, minimum: 0.05, maximum: 16}}
      size_shares: {<<: *set, items: *share}
      sparsity_shares: {<<: *set, items: *share}
      max_windows_per_class: *windows
      repetitions: *trials
      select_by: {enum: [auc, accuracy, balanced_accuracy]}
  classifier: {enum: [elm, mlp, svm]}
  elm:
    <<: *section
    properties:
      hidden_per_feature: *count
      ridge: {type: number, minimum: 1.0e-12}
      input_norm: {type: [number, "null"], exclusiveMinimum: 0}
      scale_features: *flag
      single_precision: *flag
  mlp:
    <<: *section
    properties:
      hidden_units: *count
      batches: *count
      batch_size: *count
      steps: *count
      averaged_share: *weight
      single_precision: *flag
  svm:
    <<: *section
    properties: {penalty: *positive, max_rows: *windows}
  screen:
    <<: *section
    properties:
      networks: *trials
      width: *count
      depth: {type: integer, minimum: 1, maximum: 9}
      batches: *count
      learning_rate: *proper_share
  nocica:
    <<: *section
    properties: {max_windows: *windows, iterations: *count, learning_rate: *proper_share}
  rolon2017:
    <<: *section
    properties:
      n_nonzero: *count
      feature_counts: {<<: *set, items: *count}
      hidden_units: {<<: *set, items: *count}
      published_sizes: *flag
      rank_by_class: *flag
      max_windows_per_class: *windows
  lestussi:
    <<: *section
    properties:
      nights_per_group: *count
      frames_per_night: *count
      iterations: *count
      learning_rate: *proper_share
      pursuit_steps: *count
      hidden_units: *count
      training_steps: *count
      hop_seconds: *count
      output_threshold: {type: number, exclusiveMinimum: -1, exclusiveMaximum: 1}
  emd:
    <<: *section
    properties:
      trials: *trials
      noise: *positive
      modes: {<<: *set, items: {type: integer, minimum: 1, maximum: 6}}
      min_fall: *positive
      min_seconds: *positive
      search: *flag
      nights_per_group: *count
      screening_ahi: *positive
  chiner:
    <<: *section
    properties: {baseline_seconds: *count}
  multiclass:
    <<: *section
    properties:
      atoms_per_class: *count
      n_candidates: *count
      n_nonzero: *count
      signals_per_class: *count
      max_windows_per_class: *windows
  das_ksvd:
    <<: *section
    properties:
      atoms_per_class: *count
      iterations: *count
      n_candidates: *count
      n_nonzero: *count
      sample_share: *share
      alpha: *weight
      beta: *weight
      hidden_units: *count
      max_windows_per_class: *windows
  biomarkers:
    <<: *section
    properties: {sleep_only: *flag, screening_ahi: *positive}
  digits:
    <<: *section
    properties: {mnist: *text, atoms_per_class: *count, n_nonzero: *count}
  training:
    <<: *section
    properties:
      max_windows_per_class: *windows
      repetitions: *trials
      balanced: *flag
      cell: {type: [array, "null"], minItems: 3, maxItems: 3, items: *positive}
      restarts: *trials
  readout:
    <<: *section
    properties:
      magnitudes: *flag
      context_seconds: {type: integer, minimum: 0}
  conv_sparse:
    <<: *section
    properties:
      n_atoms: {type: integer, minimum: 1, maximum: 64}
      n_kept: *count
      measure: {enum: [dcaf, kl, j, js, fisher]}
      atom_seconds: {type: integer, minimum: 16, maximum: 256}
      threshold: *positive
      iterations: {type: integer, minimum: 0}
      penalty: *positive
  figures:
    <<: *section
    properties:
      width_mm: {type: [number, "null"], minimum: 60, maximum: 1000}
      font: *text
      font_size: {type: number, minimum: 4, maximum: 30}
      methods: {type: [array, "null"], minItems: 1, uniqueItems: true, items: {type: string}}
  evaluation:
    <<: *section
    properties:
      ahi_thresholds: {<<: *set, items: *positive}
      screening_ahi: *positive
      resamples: {type: integer, minimum: 20, maximum: 1000000}
      confidence: *proper_share
