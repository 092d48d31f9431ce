# Tables, figures and the report. Nothing that is trained depends on them.


rule list_studies:
    """List every study that was found, with its status."""
    input:
        roster=ROSTER,
    output:
        table=STUDY_TABLE,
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
        settings=settings("cohort"),
        code=source_hash("stages.list_studies"),
    script:
        stage("list_studies")


rule record_provenance:
    """Record the config, the versions and the inputs' checksums."""
    input:
        roster=ROSTER,
    output:
        provenance=f"{RESULTS}/provenance.json",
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
        settings=CONFIG,
        code=source_hash("stages.record_provenance"),
    script:
        stage("record_provenance")


rule make_table:
    """Write our counterpart of one of the papers' tables."""
    input:
        unpack(result_files),
    output:
        csv=report(
            f"{RESULTS}/tables/{{name}}.csv",
            caption="../report/item.rst",
            category="Tables",
            labels={"name": "{name}"},
        ),
        tex=f"{RESULTS}/tables/{{name}}.tex",
    log:
        log_file("make_table", "{name}"),
    benchmark:
        benchmark_file("make_table", "{name}")
    wildcard_constraints:
        name=one_of(PAPER_TABLES),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(500),
        runtime=minutes(2),
    params:
        maker=item_maker(PAPER_TABLES),
        caption=item_caption(PAPER_TABLES),
        settings=settings("cohort", "evaluation", "seed"),
        code=item_code("make_table", PAPER_TABLES),
    script:
        stage("make_table")


rule draw_figure:
    """Draw one figure."""
    input:
        unpack(result_files),
    output:
        png=report(
            f"{RESULTS}/figures/{{name}}.png",
            caption="../report/item.rst",
            category="Figures",
            labels={"name": "{name}"},
        ),
        pdf=f"{RESULTS}/figures/{{name}}.pdf",
    log:
        log_file("draw_figure", "{name}"),
    benchmark:
        benchmark_file("draw_figure", "{name}")
    wildcard_constraints:
        name=one_of(FIGURES),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(800),
        runtime=minutes(2, 1),
    params:
        maker=item_maker(FIGURES),
        caption=item_caption(FIGURES),
        settings=settings("cohort", "evaluation", "ranking"),
        code=item_code("draw_figure", FIGURES),
    script:
        stage("draw_figure")


rule write_report:
    """Write the self-contained report."""
    input:
        unpack(result_files),
        figures=expand(rules.draw_figure.output.png, name=FIGURES),
        tables=expand(rules.make_table.output.csv, name=PAPER_TABLES),
        provenance=rules.record_provenance.output.provenance,
    output:
        report=report(f"{RESULTS}/report.html", caption="../report/report.rst", category="Report"),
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
        settings=settings("cohort", "evaluation", "split"),
        code=report_code(),
    script:
        stage("write_report")
