"""What joins the stages to Snakemake: the config, the jobs, and the records of their files."""
