# Rolón 2018: dictionaries, codes, atom rankings, the grid search and the final classifiers.


rule learn_dictionary:
    """Learn one dictionary per class, and join them."""
    input:
        roster=ROSTER,
    output:
        dictionary=DICTIONARY,
    log:
        log_file("learn_dictionary", "{fold}-x{redundancy}-{restart}"),
    benchmark:
        benchmark_file("learn_dictionary", "{fold}-x{redundancy}-{restart}")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(2500),
        runtime=minutes(5, 1),
    params:
        settings=settings("seed", "dictionary"),
        code=source_hash("stages.learn_dictionary"),
    script:
        stage("learn_dictionary")


rule code_windows:
    """Code the fitting windows on the full dictionary."""
    input:
        roster=ROSTER,
        dictionary=DICTIONARY,
    output:
        codes=CODES,
    log:
        log_file("code_windows", "{fold}-x{redundancy}-{restart}"),
    benchmark:
        benchmark_file("code_windows", "{fold}-x{redundancy}-{restart}")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(4000),
        runtime=minutes(3, 1),
    params:
        settings=settings("seed", "coding"),
        code=source_hash("stages.code_windows"),
    script:
        stage("code_windows")


rule rank_atoms:
    """Rank the atoms by each discrepancy measure, and at random."""
    input:
        codes=CODES,
    output:
        rankings=RANKINGS,
    log:
        log_file("rank_atoms", "{fold}-x{redundancy}-{restart}"),
    benchmark:
        benchmark_file("rank_atoms", "{fold}-x{redundancy}-{restart}")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1000),
        runtime=minutes(2),
    params:
        settings=settings("seed", "ranking"),
        code=source_hash("stages.rank_atoms"),
    script:
        stage("rank_atoms")


if planes_share_a_job(len(PLANES), CONFIG):
    GRID_JOB, GRID_JOB_NAME = all_planes, "{fold}-x{redundancy}"
    GRID_JOB_PLANES = PLANES
else:
    GRID_JOB, GRID_JOB_NAME = one_method(plane_part), "{fold}-x{redundancy}-{method}-{draw}"
    GRID_JOB_PLANES = [("{method}", "{draw}")]


rule search_grid:
    """Try every sub-dictionary size and sparsity on the validation subjects."""
    input:
        inputs_of(GRID_JOB),
    output:
        [
            pattern.format(fold="{fold}", redundancy="{redundancy}", method=method, draw=draw)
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
        runtime=grid_minutes,
    params:
        parts=GRID_JOB,
    script:
        stage("search_grid")


rule train_selection:
    """Train the classifier, with repetitions, at the grid's best cell."""
    input:
        inputs_of(one_method(selection_part)),
    output:
        MODEL,
    log:
        log_file("train_selection", "{fold}-{method}"),
    benchmark:
        benchmark_file("train_selection", "{fold}-{method}")
    wildcard_constraints:
        method=on_their_own(SELECTIONS),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(4000),
        runtime=minutes(30, 40),
    params:
        parts=one_method(selection_part),
    script:
        stage("train_selection")


if BATCHES["rolon2018"]:

    use rule train_selection as train_rolon2018 with:
        input:
            inputs_of(batch(selection_part, "rolon2018")),
        output:
            expand(MODEL, method=BATCHES["rolon2018"], allow_missing=True),
        log:
            log_file("train_rolon2018", "{fold}"),
        benchmark:
            benchmark_file("train_rolon2018", "{fold}")
        params:
            parts=batch(selection_part, "rolon2018"),


RETESTED = [1, *[each for each in REDUNDANCIES if each in (2, 4)][-1:]]


rule repeat_final_test:
    """Test DCAF at the paper's own settings, to judge its claims."""
    input:
        roster=ROSTER,
        dictionaries=expand(DICTIONARY, fold=FOLDS, redundancy=RETESTED, restart=RESTARTS),
        rankings=expand(RANKINGS, fold=FOLDS, redundancy=RETESTED, restart=RESTARTS),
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
