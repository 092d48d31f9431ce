# From a cohort's files to one HDF5 file per study, and the split into training and test subjects.
#
# MADE_FILES are the files that the workflow simulates or downloads, for the cohort SOURCE. The
# roster lists each study with its fold. `nights_at_once` limits a Slurm batch's parallel jobs.


if MADE_FILES and SOURCE == "simulated":

    rule simulate:
        """Write a simulated night as an EDF file with NSRR XML."""
        output:
            edf=SIMULATED_EDF,
            xml=SIMULATED_XML,
        log:
            log_file("simulate", "{study}"),
        benchmark:
            benchmark_file("simulate", "{study}")
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory(500),
            runtime=minutes(2),
            nights_at_once=1,
        params:
            severity=lambda wildcards: STUDIES[wildcards.study].stratum,
            settings=settings("seed", "simulation.hours"),
            code=source_hash("stages.simulate"),
        script:
            stage("simulate")


if MADE_FILES and SOURCE in DOWNLOADED:

    localrules:
        download_file,

    rule download_file:
        """Download one file from PhysioNet. Its checksum fixes it, so no setting fetches it again."""
        output:
            path=f"{RESULTS}/data/{{name}}",
        log:
            log_file("download_file", "{name}"),
        benchmark:
            benchmark_file("download_file", "{name}")
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory(500),
            runtime=minutes(120),
            urls=" ".join(database_urls(SOURCE, CONFIG)),
            retries=CONFIG["download"]["retries"],
        params:
            download=True,
        script:
            stage("download_file")


if MADE_FILES and SOURCE == challenge.NAME:

    localrules:
        download_record,

    rule download_record:
        """Stream one record of the Challenge 2018, and keep its SpO2 and annotations."""
        output:
            header=f"{RESULTS}/data/{{study}}/{{study}}.hea",
            events=f"{RESULTS}/data/{{study}}/{{study}}.arousal",
            signal=f"{RESULTS}/data/{{study}}/{{study}}{challenge.KEPT_SIGNAL}",
        log:
            log_file("download_record", "{study}"),
        benchmark:
            benchmark_file("download_record", "{study}")
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory(500),
            runtime=minutes(120),
            urls=" ".join(database_urls(SOURCE, CONFIG)),
            retries=CONFIG["download"]["retries"],
        params:
            download=True,
        script:
            stage("download_record")


rule split:
    """Split the listed studies by subject."""
    output:
        places=in_results(layout.PLACES),
    log:
        log_file("split"),
    benchmark:
        benchmark_file("split")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(500),
        runtime=minutes(2),
    params:
        listing=split_listing(COHORT),
        settings=settings("seed", "split"),
        code=source_hash("stages.split"),
    script:
        stage("split")


rule preprocess_study:
    """Read, clean, filter, window and label one study, or say why it is excluded."""
    input:
        files=study_files,
    output:
        stored=STUDY,
    log:
        log_file("preprocess_study", "{study}"),
    benchmark:
        benchmark_file("preprocess_study", "{study}")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(500),
        runtime=minutes(2),
        nights_at_once=1,
    params:
        listed=lambda wildcards: study_facts(STUDIES[wildcards.study]),
        paths=lambda wildcards: study_paths(STUDIES[wildcards.study]),
        settings=settings(
            "reading", "signal_quality", "min_valid_hours", "wake", "filter", "windows"
        ),
        code=source_hash("stages.preprocess"),
    script:
        stage("preprocess")


rule take_roster:
    """Join the split with the studies, and stop if too few are usable."""
    input:
        places=rules.split.output.places,
        studies=expand(STUDY, study=STUDIES),
    output:
        roster=ROSTER,
    log:
        log_file("take_roster"),
    benchmark:
        benchmark_file("take_roster")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(500),
        runtime=minutes(2, 1),
    params:
        folds=FOLDS,
        code=source_hash("stages.take_roster"),
    script:
        stage("take_roster")
