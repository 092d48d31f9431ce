# snakemake --workflow-profile workflow/profiles/slurm, or oxisparse run --slurm.
# Name your account and partition: --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 200
scheduler: greedy
retries: 2  # each asks for more memory and time
rerun-incomplete: true
keep-going: true
latency-wait: 60

# Jobs of a few seconds go to Slurm in batches. A batch works on `nights_at_once` nights at a time,
# each on one core. Setting `cores` instead would also limit the threads of every other job.
resources:
  nights_at_once: 2
set-resource-scopes:
  nights_at_once: local
groups:
  simulate: nights
  preprocess_study: nights
group-components:
  nights: 100
