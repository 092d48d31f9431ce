#!/usr/bin/env bash
# Some methods on HuGCDN under two more seeds. It prints each run's claims, and sets the run beside
# results/hugcdn, which must be there.
set -euo pipefail
data=${1:?usage: $0 FOLDER_OF_HUGCDN}

for seed in 1 2; do
    snakemake make_table record_provenance --configfile config/hugcdn.yaml --config data="$data" \
        results="results/seed-$seed" seed="$seed" 'methods=[dcaf,mdcs-cd,mdcs-od,full-od]'
    oxisparse compare results/hugcdn "results/seed-$seed" || [ $? = 1 ]
    cat "results/seed-$seed/tables/claims.csv"
done
