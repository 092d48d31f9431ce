# The optional experiments. Their rules exist only if the config asks for them.
#
# A learning curve needs no rules of its own for training. Each of its points is a fold with fewer
# training subjects, which the usual chain trains.


if "oximeters" in EXPERIMENTS:

    rule try_oximeters:
        """Score a method's models again, on the test nights as other oximeters record them."""
        input:
            roster=ROSTER,
            models=expand(MODEL, fold=FOLDS, allow_missing=True),
        output:
            scores=OXIMETER_SCORES,
        log:
            log_file("try_oximeters", "{method}"),
        benchmark:
            benchmark_file("try_oximeters", "{method}")
        wildcard_constraints:
            method=one_of(STAGED),
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory(800, 3000),
            runtime=minutes(20, 100),
        params:
            settings=settings("oximeters"),
            code=method_hash("stages.try_oximeters"),
        script:
            stage("try_oximeters")

    for extra in PLAN.outside.values():

        rule:
            """Score a method that you added on the simulated oximeters, in one fold."""
            name:
                f"oximeters_own_{extra.name}"
            input:
                roster=ROSTER,
                files=extra.score_files(),
            output:
                scores=FOLD_OXIMETER_SCORES.format(fold="{fold}", method=extra.name),
            log:
                log_file("oximeters_own", f"{extra.name}-{{fold}}"),
            benchmark:
                benchmark_file("oximeters_own", f"{extra.name}-{{fold}}")
            conda:
                ENVIRONMENT
            threads: extra.resources.get("threads", 1)
            resources:
                **own_resources(extra),
            params:
                extra=extra,
                settings=settings(*READ_BY_ALL, "oximeters", *extra.training_keys),
                code=source_hash("stages.try_own_on_oximeters"),
            script:
                stage("try_own_on_oximeters")

    rule compare_oximeters:
        """Give each method's paired loss on each oximeter."""
        input:
            originals=expand(SCORES, method=PLAN.on_oximeters),
            altered=in_results(PLAN.oximeter_files()),
        output:
            table=EXPERIMENTS["oximeters"],
        log:
            log_file("compare_oximeters"),
        benchmark:
            benchmark_file("compare_oximeters")
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory(800, 1500),
            runtime=minutes(5, 10),
        params:
            settings=settings("seed", "cohort", "evaluation", "oximeters"),
            code=source_hash("stages.compare_oximeters"),
        script:
            stage("compare_oximeters")


if "learning_curve" in EXPERIMENTS:

    use rule score_nights as score_point with:
        input:
            roster=ROSTER,
            models=at_point(MODEL),
        output:
            scores=POINT_SCORES,
        log:
            log_file("score_point", "{point}-{method}"),
        benchmark:
            benchmark_file("score_point", "{point}-{method}")

    use rule join_folds as join_point with:
        input:
            folds=at_point(FOLD_SCORES),
        output:
            scores=POINT_SCORES,
        log:
            log_file("join_point", "{point}-{method}"),
        benchmark:
            benchmark_file("join_point", "{point}-{method}")

    rule trace_learning_curve:
        """Give each method's minute AUC at each number of training subjects."""
        input:
            roster=ROSTER,
            scores=expand(
                POINT_SCORES, point=list(map(str, PLAN.draws)), method=PLAN.on_learning_curve
            ),
        output:
            table=EXPERIMENTS["learning_curve"],
        log:
            log_file("trace_learning_curve"),
        benchmark:
            benchmark_file("trace_learning_curve")
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory(800, 1500),
            runtime=minutes(5, 10),
        params:
            methods=PLAN.on_learning_curve,
            folds=FOLDS,
            settings=settings("seed", "cohort", "evaluation", "learning_curve"),
            code=source_hash("stages.trace_learning_curve"),
        script:
            stage("trace_learning_curve")
