#!/usr/bin/env bash
# Some methods on HuGCDN under two more seeds, and under the preset's own seed on other kernels.
# Prints each run's claims, and sets it beside results/hugcdn, which must be there.
set -euo pipefail
data=${1:?usage: $0 FOLDER_OF_HUGCDN}

run() {
    snakemake "$2" --configfile config/hugcdn.yaml --config data="$data" results="results/$1" "${@:3}"
    oxisparse compare results/hugcdn "results/$1" || [ $? = 1 ]
    [ "$2" = evaluate ] || cat "results/$1/tables/claims.csv"
}
# AVX2 in place of AVX-512, or else plain AVX.
core=Sandybridge features=+avx
if grep -qs avx512f /proc/cpuinfo; then core=Haswell features=+avx,+avx2,+fma; fi

for seed in 1 2; do
    run "seed-$seed" make_table seed="$seed" 'methods=[dcaf,mdcs-cd,mdcs-od,full-od]'
done
OPENBLAS_CORETYPE=$core NUMBA_CPU_NAME=${core,} NUMBA_CPU_FEATURES=$features \
    run kernels evaluate 'methods=[mdcs-cd,full-cd]'
