# Snakemake reads this profile by itself.
cores: all
scheduler: greedy  # the default solver is slow with thousands of small jobs
rerun-incomplete: true  # what a killed job left is made again
