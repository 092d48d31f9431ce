usage:
  mandatory-flags:
    desc: >-
      The rules call the oxisparse package, so clone the repository, run `make install`, and
      activate `.venv`. With no flags the workflow runs a simulated cohort; for real nights, add
      `--config data=FOLDER`.
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
