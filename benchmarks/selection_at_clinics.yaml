# Over the hugcdn preset and clinics.yaml: test the ways to select atoms at the other clinics.
results: results/selection-at-clinics
methods: [joint]
training: {cell: [1, 12, 1]}
grid: {redundancies: [1], size_shares: [0.1], sparsity_shares: [0.05]}
