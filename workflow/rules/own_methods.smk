# A user's own methods that cannot be stored, and the export for tools in other languages.
#
# An extra is an entry of the config's `extra_methods`. Each class, estimator or folder of scores
# gets a rule of its own. The roster lists each study with its fold.


for extra in PLAN.outside.values():

    rule:
        """Score a fold's test nights with a method that you added, after any training it needs."""
        name:
            f"own_{extra.name}"
        input:
            roster=ROSTER,
            files=extra.score_files(),
        output:
            scores=FOLD_SCORES.format(fold="{fold}", method=extra.name),
        log:
            log_file("own", f"{extra.name}-{{fold}}"),
        benchmark:
            benchmark_file("own", f"{extra.name}-{{fold}}")
        priority: 2  # it is the likeliest to fail
        conda:
            ENVIRONMENT
        threads: extra.resources.get("threads", 1)
        resources:
            **own_resources(extra),
        params:
            extra=extra,
            settings=settings(
                "seed",
                "filter",
                "windows",
                "per_sleep_hour",
                "evaluation.ahi_thresholds",
                *extra.training_keys,
            ),
            code=source_hash("stages.run_own_method"),
        script:
            stage("run_own_method")


rule join_folds:
    """Join the scores that a method of your own gave in each fold."""
    input:
        folds=expand(FOLD_SCORES, fold=FOLDS, allow_missing=True),
    output:
        scores=SCORES,
    log:
        log_file("join_folds", "{method}"),
    benchmark:
        benchmark_file("join_folds", "{method}")
    wildcard_constraints:
        method=one_of(PLAN.outside),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(800, 1000),
        runtime=minutes(2, 2),
    params:
        code=source_hash("stages.join_folds"),
    script:
        stage("join_folds")


rule export_studies:
    """Write each study's signals and labels as CSV."""
    input:
        studies=expand(STUDY, study=STUDIES),
    output:
        tables=expand(EXPORT, study=STUDIES),
    log:
        log_file("export_studies"),
    benchmark:
        benchmark_file("export_studies")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(500),
        runtime=minutes(2, 10),
    params:
        code=source_hash("stages.export_studies"),
    script:
        stage("export_studies")
