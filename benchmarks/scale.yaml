# Over the shhs preset: its dictionaries and sample sizes stay, and its searches shrink.
methods: [dcaf, mdcs-od, emd, screen]
grid: {size_shares: [0.1, 0.3], sparsity_shares: [0.05, 0.5], repetitions: 1}
training: {repetitions: 2}
nocica: {iterations: 10}
rolon2017: {feature_counts: [64], hidden_units: [32]}
screen: {networks: 1, batches: 500}
