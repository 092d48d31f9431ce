#!/usr/bin/env bash
# Checks that Slurm is asked for a method's threads, and that a refused submission shows its cause.
# Start it as: SLURM_NODE_CPUS=8 benchmarks/one_node_slurm.sh benchmarks/slurm_requests.sh
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cat >mine.yaml <<END
simulation: {nights: 8, hours: [2, 2]}
split: {test_share: 0.4, validation_share: 0.4}
methods: [odi3]
extra_methods:
  wide: {estimator: "sklearn.naive_bayes:GaussianNB", resources: {threads: 8}}
END
run() {
    oxisparse run "$@" --configfile mine.yaml --slurm --slurm-no-account \
        --slurm-status-command squeue --slurm-init-seconds-before-status-checks 2 \
        --seconds-between-status-checks 2
}

if run preprocess --default-resources slurm_partition=wrong >refused.log 2>&1; then exit 1; fi
cat refused.log
[ "$(grep -c 'invalid partition' refused.log)" = 1 ]
if grep 'memory runs out' refused.log; then exit 1; fi

run results/simulated/work/scores/wide.h5
squeue --states all --noheader --format '%C %k' | tee jobs.log
grep --quiet '^8 rule_own_wide' jobs.log
grep --quiet '^2 .*nights' jobs.log
echo "Slurm was asked for 8 CPUs, and its refusal was shown once."
