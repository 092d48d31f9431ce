# Tables, figures and the report. Nothing that is trained depends on them.
#
# The param `parts` names the tables or figures that a job can make on their own, so that it makes
# only the outdated ones. `code` is a hash of the job's source. The roster lists the studies.


report: "../report/workflow.rst"


rule list_studies:
    """List every study that was found, and describe the participants."""
    input:
        roster=ROSTER,
    output:
        **COHORT_TABLES,
    log:
        log_file("list_studies"),
    benchmark:
        benchmark_file("list_studies")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(500),
        runtime=minutes(2),
    params:
        covariates=vars(COHORT.covariates),
        found=COHORT.found,
        settings=settings("cohort", "evaluation.screening_ahi"),
        code=source_hash("stages.list_studies"),
    script:
        stage("list_studies")


rule record_provenance:
    """Record the config, the versions and the inputs' checksums."""
    input:
        roster=ROSTER,
    output:
        provenance=in_results(layout.PROVENANCE),
    log:
        log_file("record_provenance"),
    benchmark:
        benchmark_file("record_provenance")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(500),
        runtime=minutes(2),
    params:
        remarks=REMARKS,
        preprocessing=source_hash("stages.preprocess"),
        settings=CONFIG,
        code=source_hash("stages.record_provenance"),
    script:
        stage("record_provenance")


rule make_table:
    """Write our counterparts of the papers' tables, and every table as LaTeX."""
    input:
        unpack(result_files),
        biomarkers=BIOMARKERS,
    output:
        csv=item_files(PAPER_TABLES, "tables", "csv", reported=True),
        tex=item_files(PAPER_TABLES | SHOWN_TABLES, "tables", "tex"),
    log:
        log_file("make_table"),
    benchmark:
        benchmark_file("make_table")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1000),
        runtime=minutes(5),
    params:
        parts=list(PAPER_TABLES | SHOWN_TABLES),
        settings=settings("cohort", "title", "seed", *JUDGED_KEYS),
        code=item_hash("stages.make_table", catalogue.TABLES, catalogue.DISPLAYS),
    script:
        stage("make_table")


rule draw_figure:
    """Draw the figures."""
    input:
        unpack(result_files),
    output:
        png=item_files(RESULT_FIGURES, "figures", "png", reported=True),
        pdf=item_files(RESULT_FIGURES, "figures", "pdf"),
    log:
        log_file("draw_figure"),
    benchmark:
        benchmark_file("draw_figure")
    priority: 1  # the longest of the last jobs starts first
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1500),
        runtime=minutes(10, 1),
    params:
        parts=list(RESULT_FIGURES),
        settings=settings("cohort", "title", "seed", "evaluation", "figures"),
        code=item_hash("stages.draw_figure", catalogue.FIGURES, catalogue.TABLES),
    script:
        stage("draw_figure")


use rule draw_figure as draw_models with:
    input:
        unpack(trained_files),
    output:
        png=item_files(MODEL_FIGURES, "figures", "png", reported=True),
        pdf=item_files(MODEL_FIGURES, "figures", "pdf"),
    log:
        log_file("draw_models"),
    benchmark:
        benchmark_file("draw_models")
    priority: -1  # it fills the core that is idle while the methods are compared
    params:
        parts=list(MODEL_FIGURES),
        settings=settings("cohort", "title", "ranking", "figures"),
        code=item_hash("stages.draw_figure", catalogue.FIGURES),


rule write_report:
    """Write the report, and the methods paragraph."""
    input:
        unpack(result_files),
        figures=[*item_files(FIGURES, "figures", "png"), rules.draw_biomarkers.output.png],
        tables=item_files(PAPER_TABLES, "tables", "csv"),
        biomarkers=BIOMARKERS,
        provenance=rules.record_provenance.output.provenance,
    output:
        report=report(
            in_results(layout.REPORT),
            caption=str(ROOT / "workflow/report/report.rst"),
            category="Report",
        ),
        finding=in_results(layout.FINDING),
        methods=in_results(layout.METHODS_TEXT),
    log:
        log_file("write_report"),
    benchmark:
        benchmark_file("write_report")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(500),
        runtime=minutes(2),
    params:
        settings=settings(
            "cohort", "title", "evaluation", "grid", "training", "extra_methods", "figures"
        ),
        code=item_hash(
            "stages.write_report",
            catalogue.TABLES,
            catalogue.DISPLAYS,
            catalogue.FIGURES,
            files=REPORT_TEMPLATES,
        ),
    script:
        stage("write_report")
