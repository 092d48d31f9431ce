# Over the hugcdn preset: the main methods, tested again on simulated oximeters.
results: results/oximeters
methods: [dcaf, mdcs-od, emd, odi3, conv-sparse, screen, embedded]
oximeters:
  clip: {step: 1, averaging: 4}
  ring: {step: 4, averaging: 8}
  slow: {step: 4, averaging: 16}
  coarse: {step: 15, averaging: 16}
