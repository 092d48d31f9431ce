# Each study's oximetry biomarkers. They need no labels, and nothing is trained.


rule measure_biomarkers:
    """Measure every study that could be read."""
    input:
        studies=expand(STUDY, study=STUDIES),
    output:
        table=BIOMARKERS,
    log:
        log_file("measure_biomarkers"),
    benchmark:
        benchmark_file("measure_biomarkers")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(800),
        runtime=minutes(5, 15),
    params:
        settings=settings("cohort", "biomarkers.sleep_only"),
        code=source_hash(
            "stages.measure_biomarkers",
            "detectors.screen.detector",
            files=(PACKAGE / "models/screen.h5",),
        ),
    script:
        stage("measure_biomarkers")


rule draw_biomarkers:
    """Draw how each biomarker relates to the reference."""
    input:
        table=BIOMARKERS,
    output:
        png=f"{RESULTS}/figures/biomarkers.png",
        pdf=f"{RESULTS}/figures/biomarkers.pdf",
    log:
        log_file("draw_biomarkers"),
    benchmark:
        benchmark_file("draw_biomarkers")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(800),
        runtime=minutes(2),
    params:
        settings=settings("title", "figures"),
        code=source_hash("stages.draw_biomarkers"),
    script:
        stage("draw_biomarkers")
