# A named target for each stage.


localrules:
    split,
    list_studies,
    record_provenance,


rule preprocess:
    input:
        expand(STUDY, study=STUDIES),
        rules.list_studies.output,


rule biomarkers:
    input:
        BIOMARKERS,
        rules.draw_biomarkers.output,


rule export:
    input:
        rules.export_studies.output,
        rules.list_studies.output,


rule dictionaries:
    input:
        expand(DICTIONARY, fold=FOLDS, redundancy=REDUNDANCIES, restart=RESTARTS, variant=""),
        expand(
            NOCICA,
            fold=FOLDS,
            kind={METHODS[name].nocica_kind for name in PLAN.built_in} - {None},
            variant="",
        ),


rule codes:
    input:
        expand(CODES, fold=FOLDS, redundancy=REDUNDANCIES, restart=RESTARTS, variant=""),


rule rankings:
    input:
        expand(RANKINGS, fold=FOLDS, redundancy=REDUNDANCIES, restart=RESTARTS, variant=""),


rule grid:
    input:
        trained_files().get("planes", []),


rule train:
    input:
        expand(MODEL, fold=FOLDS, method=PLAN.staged),


rule model:
    """Our detector, trained on all nights but a hold-out's, for `oxisparse screen --model`."""
    input:
        MODEL.format(fold=ALL, method="screen"),


rule model_on_all:
    """The same, trained on the hold-out's nights too."""
    input:
        MODEL.format(fold=EVERYONE, method="screen"),


rule evaluate:
    input:
        rules.list_studies.output,
        list(EVALUATION.values()),
        list(EXPERIMENTS.values()),
        rules.record_provenance.output,


rule figures:
    input:
        rules.draw_figure.output,
        rules.draw_models.output,
        rules.draw_biomarkers.output,


rule tables:
    input:
        rules.list_studies.output,
        BIOMARKERS,
        list(EVALUATION.values()),
        rules.make_table.output,
        rules.record_provenance.output,
