# Rolón 2018: dictionaries, codes, atom rankings, the grid search and the final classifiers.


rule learn_dictionary:
    """Learn one dictionary per class, and join them."""
    input:
        inputs_of(DICTIONARY_PART),
    output:
        DICTIONARY,
    log:
        log_file("learn_dictionary", "{fold}-x{redundancy}-{restart}{variant}"),
    benchmark:
        benchmark_file("learn_dictionary", "{fold}-x{redundancy}-{restart}{variant}")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(2500),
        runtime=minutes(5, 1),
    params:
        parts=DICTIONARY_PART,
    script:
        stage("learn_dictionary")


rule code_windows:
    """Code the fitting windows on the full dictionary."""
    input:
        inputs_of(CODES_PART),
    output:
        CODES,
    log:
        log_file("code_windows", "{fold}-x{redundancy}-{restart}{variant}"),
    benchmark:
        benchmark_file("code_windows", "{fold}-x{redundancy}-{restart}{variant}")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(4000),
        runtime=minutes(3, 1),
    params:
        parts=CODES_PART,
    script:
        stage("code_windows")


rule rank_atoms:
    """Rank the atoms by each discrepancy measure, and at random."""
    input:
        inputs_of(RANKINGS_PART),
    output:
        RANKINGS,
    log:
        log_file("rank_atoms", "{fold}-x{redundancy}-{restart}{variant}"),
    benchmark:
        benchmark_file("rank_atoms", "{fold}-x{redundancy}-{restart}{variant}")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1000),
        runtime=minutes(2),
    params:
        parts=RANKINGS_PART,
    script:
        stage("rank_atoms")


if planes_share_a_job(len(PLANES), CONFIG):
    GRID_JOB, GRID_JOB_NAME = all_planes, "{fold}-x{redundancy}"
    GRID_JOB_PLANES = PLANES
else:
    GRID_JOB, GRID_JOB_NAME = PLANE_PART, "{fold}-x{redundancy}-{method}-{draw}"
    GRID_JOB_PLANES = [("{method}", "{draw}")]


rule search_grid:
    """Try every sub-dictionary size and sparsity on the validation subjects."""
    input:
        inputs_of(GRID_JOB),
    output:
        [
            pattern.format(
                fold="{fold}", redundancy="{redundancy}", method=method, draw=draw, variant=""
            )
            for method, draw in GRID_JOB_PLANES
            for pattern in (PLANE, GRID_NIGHTS)
        ],
    log:
        log_file("search_grid", GRID_JOB_NAME),
    benchmark:
        benchmark_file("search_grid", GRID_JOB_NAME)
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(4000),
        runtime=grid_minutes(GRID_JOB),
    params:
        parts=GRID_JOB,
    script:
        stage("search_grid")


use rule search_grid as search_own_grid with:
    input:
        inputs_of(PLANE_PART),
    output:
        PLANE,
        GRID_NIGHTS,
    log:
        log_file("search_own_grid", "{fold}-x{redundancy}-{method}-{draw}{variant}"),
    benchmark:
        benchmark_file("search_own_grid", "{fold}-x{redundancy}-{method}-{draw}{variant}")
    wildcard_constraints:
        method=one_of(SELECTIONS),
        variant="-v[0-9a-f]{8}",
    resources:
        mem_mb=memory(4000),
        runtime=grid_minutes(PLANE_PART),
    params:
        parts=PLANE_PART,


rule train_selection:
    """Train the classifier, with repetitions, at the grid's best cell."""
    input:
        inputs_of(method_part(PARTS.model)),
    output:
        MODEL,
    log:
        log_file("train_selection", "{fold}-{method}"),
    benchmark:
        benchmark_file("train_selection", "{fold}-{method}")
    wildcard_constraints:
        method=on_their_own(lambda method: method.ours in SELECTIONS),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(4000),
        runtime=minutes(30, 40),
    params:
        parts=method_part(PARTS.model),
    script:
        stage("train_selection")


if PLAN.batches["rolon2018"]:

    use rule train_selection as train_rolon2018 with:
        input:
            inputs_of(batch_parts(PARTS.model, "rolon2018")),
        output:
            expand(MODEL, method=PLAN.batches["rolon2018"], allow_missing=True),
        log:
            log_file("train_rolon2018", "{fold}"),
        benchmark:
            benchmark_file("train_rolon2018", "{fold}")
        params:
            parts=batch_parts(PARTS.model, "rolon2018"),


RETESTED = [1, *[each for each in REDUNDANCIES if each in (2, 4)][-1:]]


rule repeat_final_test:
    """Test DCAF at the paper's own settings, to judge its claims."""
    input:
        roster=ROSTER,
        dictionaries=expand(
            DICTIONARY, fold=FOLDS, redundancy=RETESTED, restart=RESTARTS, variant=""
        ),
        rankings=expand(RANKINGS, fold=FOLDS, redundancy=RETESTED, restart=RESTARTS, variant=""),
    output:
        table=FINAL_TEST,
    log:
        log_file("repeat_final_test"),
    benchmark:
        benchmark_file("repeat_final_test")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(4000),
        runtime=minutes(10, 20),
    params:
        folds=FOLDS,
        redundancies=RETESTED,
        settings=settings("seed", "training"),
        code=source_hash("stages.repeat_final_test"),
    script:
        stage("repeat_final_test")
