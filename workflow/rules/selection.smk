# The chain of Rolón 2018: dictionaries, codes, rankings of the atoms, the grid and the classifier.
# The grid tries each redundancy of the dictionary, each number of atoms kept, and each sparsity.
#
# `settings` names the keys of the config that a rule reads.
# `shared(CODES)` is the one file that has the job's wildcards, such as work/codes/test/x1-0.h5.
# `every(DICTIONARY)` is a list of files, for each redundancy and restart that the job leaves open.
# All methods use the same files, unless a method's own settings would change what a file holds.
# Its file's name then ends in the wildcard `variant`, which is otherwise empty.
#
# The roster lists each study with its fold. A restart is a training from another seed. A selection
# is a way to rank atoms, and a draw is one random ranking.


rule learn_dictionary:
    """Learn one dictionary per class, and join them."""
    input:
        roster=ROSTER,
    output:
        dictionary=DICTIONARY,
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
        settings=settings("seed", "dictionary"),
        code=source_hash("stages.learn_dictionary"),
    script:
        stage("learn_dictionary")


rule code_windows:
    """Code the training windows on the full dictionary, by OMP."""
    input:
        roster=ROSTER,
        dictionary=shared(DICTIONARY),
    output:
        codes=CODES,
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
        settings=settings("seed", "coding"),
        code=source_hash("stages.code_windows"),
    script:
        stage("code_windows")


rule rank_atoms:
    """Rank the atoms by each discrepancy measure, jointly, and at random."""
    input:
        roster=ROSTER,
        dictionary=shared(DICTIONARY),
        codes=shared(CODES),
    output:
        rankings=RANKINGS,
    log:
        log_file("rank_atoms", "{fold}-x{redundancy}-{restart}{variant}"),
    benchmark:
        benchmark_file("rank_atoms", "{fold}-x{redundancy}-{restart}{variant}")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1500),
        runtime=minutes(3, 1),
    params:
        settings=settings("seed", "ranking"),
        extra=lambda wildcards: method_of(wildcards).measure,
        code=lambda wildcards: source_hash(
            "stages.rank_atoms", *method_of(wildcards).measure_modules
        ),
    script:
        stage("rank_atoms")


# A plane is the grid of one selection. Short planes share a job, since starting one takes seconds.
if PLAN.planes_share_a_job:
    JOB_PLANES, GRID_JOB = PLAN.planes(), "{fold}-x{redundancy}{variant}"
else:
    JOB_PLANES = [("{selection}", "{draw}")]
    GRID_JOB = "{fold}-x{redundancy}-{selection}-{draw}{variant}"


rule search_grid:
    """Try every sub-dictionary size and sparsity on the validation subjects."""
    input:
        roster=ROSTER,
        dictionaries=every(DICTIONARY),
        rankings=every(RANKINGS),
    output:
        cells=for_planes(PLANE, JOB_PLANES),
        nights=for_planes(GRID_NIGHTS, JOB_PLANES),
    log:
        log_file("search_grid", GRID_JOB),
    benchmark:
        benchmark_file("search_grid", GRID_JOB)
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(4000),
        runtime=grid_minutes,
    params:
        parts=PLAN.grid_parts,
        settings=settings(
            "seed",
            "grid.size_shares",
            "grid.sparsity_shares",
            "grid.max_windows_per_class",
            "grid.repetitions",
            "coding.coder",
            "classifier",
            "training.balanced",
            "readout.magnitudes",
        ),
        code=source_hash("stages.search_grid"),
    script:
        stage("search_grid")


rule train_selection:
    """Train the classifier, with repetitions, at the grid's best cell."""
    input:
        roster=ROSTER,
        dictionaries=every(DICTIONARY),
        rankings=every(RANKINGS),
        planes=lambda wildcards: in_results(PLAN.searched_planes(wildcards)),
    output:
        model=MODEL,
    log:
        log_file("train_selection", "{fold}-{method}"),
    benchmark:
        benchmark_file("train_selection", "{fold}-{method}")
    wildcard_constraints:
        method=one_of(BY_THE_CHAIN),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(4000),
        runtime=minutes(30, 40),
    params:
        selection=lambda wildcards: method_of(wildcards).base,
        redundancies=lambda wildcards: method_of(wildcards).redundancies,
        settings=settings(
            "seed",
            "filter",
            "windows",
            "per_sleep_hour",
            "coding.coder",
            "classifier",
            "readout",
            "training",
            "grid.select_by",
        ),
        code=source_hash("stages.train_selection"),
    script:
        stage("train_selection")


# The last two rules answer the paper's question: which atoms are best, how many, and how sparse.
# They use the test subjects and the paper's own classifier.
RETESTED = sorted({1, *REDUNDANCIES})  # the paper's final test is at redundancy 1


rule trace_selection_curve:
    """Test every way to select atoms, at each number of atoms."""
    input:
        roster=ROSTER,
        dictionaries=in_every_fold(DICTIONARY, 1),
        rankings=in_every_fold(RANKINGS, 1),
    output:
        table=CURVE,
    log:
        log_file("trace_selection_curve"),
    benchmark:
        benchmark_file("trace_selection_curve")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(4000),
        runtime=minutes(30, 20),
    params:
        folds=FOLDS,
        selections=[name for name in SELECTIONS if name != "full"],
        settings=settings(
            "seed",
            "training.max_windows_per_class",
            "evaluation.resamples",
            "evaluation.confidence",
        ),
        code=source_hash("stages.trace_selection_curve"),
    script:
        stage("trace_selection_curve")


rule repeat_final_test:
    """Repeat the paper's final test, and change its redundancy, atoms and sparsity in turn."""
    input:
        roster=ROSTER,
        dictionaries=in_every_fold(DICTIONARY, RETESTED),
        rankings=in_every_fold(RANKINGS, RETESTED),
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
        runtime=minutes(20, 20),
    params:
        folds=FOLDS,
        redundancies=RETESTED,
        settings=settings(
            "seed", "training.max_windows_per_class", "training.repetitions", "training.restarts"
        ),
        code=source_hash("stages.repeat_final_test"),
    script:
        stage("repeat_final_test")
