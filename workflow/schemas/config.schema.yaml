# The keys and their possible values. config/config.yaml describes each key and gives its default.
$schema: https://json-schema.org/draft/2020-12/schema

$defs:
  count: &count {type: integer, minimum: 1}
  positive: &positive {type: number, exclusiveMinimum: 0}
  share: &share {type: number, exclusiveMinimum: 0, maximum: 1}
  proper_share: &proper_share {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  windows: &windows {type: integer, minimum: 100}
  flag: &flag {type: boolean}
  text: &text {type: [string, "null"]}
  set: &set {type: array, minItems: 1, uniqueItems: true}
  section: &section {type: object, additionalProperties: false}

<<: *section
properties:
  cohort: {enum: [simulated, hugcdn, shhs]}
  data: *text
  results: *text
  seed: {type: integer, minimum: 0}
  methods:
    <<: *set
    items: {enum: [dcaf, kl, j, js, fisher, random, full, sd]}
  simulation:
    <<: *section
    properties:
      nights: {type: integer, minimum: 4, maximum: 99999}
      hours: {type: array, minItems: 2, maxItems: 2, items: {type: number, minimum: 1, maximum: 24}}
  split:
    <<: *section
    properties:
      folds: *count
      test_share: *proper_share
      validation_share: *proper_share
  reading:
    <<: *section
    properties:
      channel: *text
      min_spo2: {type: number, minimum: 1, maximum: 90}
      rejected_status: {type: array, items: {type: integer}}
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
  per_sleep_hour: *flag
  dictionary:
    <<: *section
    properties:
      max_windows_per_class: *windows
      iterations: *count
      sparsity_share: *share
  coding:
    <<: *section
    properties:
      sparsity_share: *share
      max_windows: *windows
  ranking:
    <<: *section
    properties:
      bin_width: *positive
      pseudocount: *positive
      random_draws: *count
  grid:
    <<: *section
    properties:
      redundancies: {<<: *set, items: {type: integer, minimum: 1, maximum: 16}}
      size_shares: {<<: *set, items: *share}
      sparsity_shares: {<<: *set, items: *share}
      max_windows_per_class: *windows
      repetitions: *count
      select_by: {enum: [auc, accuracy, balanced_accuracy]}
  classifier:
    <<: *section
    properties:
      hidden_per_feature: *count
      ridge: {type: number, minimum: 1.0e-12}
      scale_codes: *flag
  training:
    <<: *section
    properties:
      max_windows_per_class: *windows
      repetitions: *count
  evaluation:
    <<: *section
    properties:
      ahi_thresholds: {<<: *set, items: *positive}
      screening_ahi: *positive
      resamples: {type: integer, minimum: 20}
      confidence: *proper_share
