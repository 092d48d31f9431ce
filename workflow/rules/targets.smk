# A named target for each stage.


localrules:
    split,
    list_studies,
    record_provenance,


rule preprocess:
    input:
        expand(STUDY, study=STUDIES),
        STUDY_TABLE,


rule biomarkers:
    input:
        BIOMARKERS,
        rules.draw_biomarkers.output,


rule dictionaries:
    input:
        expand(DICTIONARY, fold=FOLDS, redundancy=REDUNDANCIES, restart=RESTARTS),
        expand(NOCICA, fold=FOLDS, kind={METHODS[name].dictionary for name in CHOSEN} - {None}),


rule codes:
    input:
        expand(CODES, fold=FOLDS, redundancy=REDUNDANCIES, restart=RESTARTS),


rule rankings:
    input:
        expand(RANKINGS, fold=FOLDS, redundancy=REDUNDANCIES, restart=RESTARTS),


rule grid:
    input:
        grid_files(PLANE, FOLDS),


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
        rules.record_provenance.output,


rule figures:
    input:
        rules.draw_figure.output,
        rules.draw_models.output,
        rules.draw_biomarkers.output,


rule tables:
    input:
        STUDY_TABLE,
        BIOMARKERS,
        list(EVALUATION.values()),
        rules.make_table.output,
        rules.record_provenance.output,
