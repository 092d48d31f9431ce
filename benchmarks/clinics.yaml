# Over the hugcdn preset: train on all of it, and test on three other clinics.
# The sheets list the nights that we have, with each lab's AHI per hour of sleep.
test_data:
  - benchmarks/clinics/ucddb.csv
  - benchmarks/clinics/tao.csv
  - benchmarks/clinics/apnea-ecg.csv
results: results/clinics
methods: [screen, screen-pulse, conv-sparse, sd-smoothed, raw-mlp, odi3, odi4]
extra_methods: {shipped: {model: shipped}, shipped-sparse: {model: shipped-sparse}}
wake: keep  # as for a person at home, whose oximeter does not know
