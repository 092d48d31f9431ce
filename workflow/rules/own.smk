# A user's own methods that cannot be stored, and the export for tools in other languages.


for extra in PLAN.outside.values():

    rule:
        """Train a method of your own on one fold, and score that fold's test nights."""
        name:
            f"own_{extra.name}"
        input:
            inputs_of(own_part(extra)),
        output:
            in_results(layout.FOLD_SCORES.format(fold="{fold}", method=extra.name)),
        log:
            log_file("own", f"{extra.name}-{{fold}}"),
        benchmark:
            benchmark_file("own", f"{extra.name}-{{fold}}")
        priority: 2  # it is the likeliest to fail
        conda:
            ENVIRONMENT
        threads: extra.resources.get("threads", 1)
        resources:
            **{"mem_mb": memory(4000), "runtime": minutes(60, 60)}
            | {key: value for key, value in extra.resources.items() if key != "threads"},
        params:
            parts=own_part(extra),
        script:
            stage("run_own_method")


rule join_folds:
    """Join the scores that a method of your own gave in each fold."""
    input:
        inputs_of(joined_part),
    output:
        SCORES,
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
        parts=joined_part,
    script:
        stage("join_folds")


rule export_studies:
    """Write each study's signals and labels as CSV."""
    input:
        studies=expand(STUDY, study=STUDIES),
    output:
        tables=expand(in_results(layout.EXPORT), study=STUDIES),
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
