# A named target for each stage.


localrules:
    split,
    list_studies,
    record_provenance,


rule preprocess:
    input:
        expand(STUDY, study=STUDIES),
        STUDY_TABLE,


rule dictionaries:
    input:
        expand(DICTIONARY, fold=FOLDS, redundancy=REDUNDANCIES),
        expand(NOCICA, fold=FOLDS, kind={METHODS[name].dictionary for name in CHOSEN} - {None}),


rule codes:
    input:
        expand(CODES, fold=FOLDS, redundancy=REDUNDANCIES),


rule rankings:
    input:
        expand(RANKINGS, fold=FOLDS, redundancy=REDUNDANCIES),


rule grid:
    input:
        expand(PLANE, fold=FOLDS, redundancy=REDUNDANCIES, method=CHOSEN_SELECTIONS),


rule train:
    input:
        expand(MODEL, fold=FOLDS, method=CHOSEN),


rule model:
    """Our detector, trained on all nights but a hold-out's, for `oxisparse screen --model`."""
    input:
        MODEL.format(fold=ALL, method="screen"),


rule evaluate:
    input:
        list(EVALUATION.values()),


rule figures:
    input:
        expand(rules.draw_figure.output, name=FIGURES),


rule tables:
    input:
        STUDY_TABLE,
        list(EVALUATION.values()),
        expand(rules.make_table.output, name=PAPER_TABLES),
