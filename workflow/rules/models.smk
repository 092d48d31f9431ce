# Training of the built-in methods that selection.smk does not train, and the evaluation of all.
#
# The roster lists each study with its fold. NOCICA is the dictionary learner of Rolón 2017.
# The helpers are in common.smk, and `memory` and `minutes` in resources.smk.


rule learn_nocica:
    """Learn a dictionary that the methods of Rolón 2017 share."""
    input:
        roster=ROSTER,
    output:
        dictionary=NOCICA,
    log:
        log_file("learn_nocica", "{fold}-{kind}{variant}"),
    benchmark:
        benchmark_file("learn_nocica", "{fold}-{kind}{variant}")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1500),
        runtime=minutes(30, 1),
    params:
        settings=settings("seed", "nocica", "training.restarts"),
        code=source_hash("stages.learn_nocica"),
    script:
        stage("learn_nocica")


rule try_digits:
    """Try the multi-class dictionary on handwritten digits, as its source does."""
    input:
        mnist=mnist_files,
    output:
        digits=DIGITS,
    log:
        log_file("try_digits"),
    benchmark:
        benchmark_file("try_digits")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(3000),
        runtime=minutes(60),
    params:
        settings=settings("seed", "digits.atoms_per_class", "digits.n_nonzero"),
        paths={"mnist": MNIST},
        code=source_hash("stages.try_digits"),
    script:
        stage("try_digits")


rule train_detector:
    """Fit a method on one fold's training nights."""
    input:
        roster=ROSTER,
        dictionary=every(NOCICA),
    output:
        model=MODEL,
    log:
        log_file("train_detector", "{fold}-{method}"),
    benchmark:
        benchmark_file("train_detector", "{fold}-{method}")
    wildcard_constraints:
        method=one_of(STAGED - BY_THE_CHAIN),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(4000),
        runtime=minutes(60, 10),
    params:
        location=lambda wildcards: method_of(wildcards).built_in.location,
        restarts=lambda wildcards: method_of(wildcards).restarts,
        settings=settings("seed", "filter", "windows", "per_sleep_hour", method_sections=True),
        code=method_hash("stages.train_detector"),
    script:
        stage("train_detector")


rule score_nights:
    """Apply each fold's model to that fold's test nights."""
    input:
        roster=ROSTER,
        models=expand(MODEL, fold=FOLDS, allow_missing=True),
    output:
        scores=SCORES,
    log:
        log_file("score_nights", "{method}"),
    benchmark:
        benchmark_file("score_nights", "{method}")
    wildcard_constraints:
        method=one_of(STAGED),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(800, 1000),
        runtime=minutes(10, 30),
    params:
        settings=settings("evaluation.ahi_thresholds"),
        code=method_hash("stages.score_nights"),
    script:
        stage("score_nights")


rule compare_methods:
    """Evaluate every method on windows, minutes and nights."""
    input:
        scores=expand(SCORES, method=PLAN.names),
    output:
        **EVALUATION,
    log:
        log_file("compare_methods"),
    benchmark:
        benchmark_file("compare_methods")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(800, 1500),
        runtime=minutes(5, 10),
    params:
        methods=PLAN.names,
        covariates=vars(COHORT.covariates),
        settings=settings("seed", "cohort", "evaluation"),
        code=source_hash("stages.compare_methods", "detectors.methods"),
    script:
        stage("compare_methods")
