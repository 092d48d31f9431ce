# Rolón 2018: dictionaries, codes, atom rankings, the grid search and the final classifiers.


rule learn_dictionary:
    """Learn one dictionary per class, and join them."""
    input:
        roster=ROSTER,
    output:
        dictionary=DICTIONARY,
    log:
        log_file("learn_dictionary", "{fold}-x{redundancy}"),
    benchmark:
        benchmark_file("learn_dictionary", "{fold}-x{redundancy}")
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
        log_file("code_windows", "{fold}-x{redundancy}"),
    benchmark:
        benchmark_file("code_windows", "{fold}-x{redundancy}")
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
        log_file("rank_atoms", "{fold}-x{redundancy}"),
    benchmark:
        benchmark_file("rank_atoms", "{fold}-x{redundancy}")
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


rule search_grid:
    """Try every sub-dictionary size and sparsity on the validation subjects."""
    input:
        roster=ROSTER,
        dictionary=DICTIONARY,
        rankings=RANKINGS,
    output:
        plane=PLANE,
        nights=GRID_NIGHTS,
    log:
        log_file("search_grid", "{fold}-x{redundancy}-{method}"),
    benchmark:
        benchmark_file("search_grid", "{fold}-x{redundancy}-{method}")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(4000),
        runtime=plane_minutes,
    params:
        settings=grid_settings(),
        code=source_hash("stages.search_grid"),
    script:
        stage("search_grid")


rule train_selection:
    """Train the classifier, with repetitions, at the grid's best cell."""
    input:
        roster=ROSTER,
        planes=expand(PLANE, redundancy=REDUNDANCIES, allow_missing=True),
        dictionaries=expand(DICTIONARY, redundancy=REDUNDANCIES, allow_missing=True),
        rankings=expand(RANKINGS, redundancy=REDUNDANCIES, allow_missing=True),
    output:
        model=MODEL,
    log:
        log_file("train_selection", "{fold}-{method}"),
    benchmark:
        benchmark_file("train_selection", "{fold}-{method}")
    wildcard_constraints:
        method=one_of(SELECTIONS),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(4000),
        runtime=minutes(10, 40),
    params:
        settings=classifier_settings(
            "filter",
            "windows",
            "training",
            "per_sleep_hour",
            select_by=CONFIG["grid"]["select_by"],
        ),
        code=source_hash("stages.train_selection"),
    script:
        stage("train_selection")
