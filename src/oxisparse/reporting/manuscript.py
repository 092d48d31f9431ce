"""Writes the text of ``methods.md``: a methods paragraph for a manuscript, and works to cite.

The extras are the methods that the user added in ``extra_methods``.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from oxisparse.detectors.methods import BASELINE, METHODS, SELECTIONS
from oxisparse.evaluation.bootstrap import MIN_SUBJECTS
from oxisparse.phrases import counted, listed
from oxisparse.quality.gaps import BRIDGED_SECONDS
from oxisparse.reporting.citations import COHORTS, WORKS, work_of
from oxisparse.reporting.display import column_title
from oxisparse.reporting.group_findings import sites_noun
from oxisparse.reporting.labels import cohort_label, is_simulated, title
from oxisparse.reporting.notes import chosen_on_these_nights, described_extras, how_split, warnings
from oxisparse.reporting.results import Results

_LIBRARIES = {
    "python": "Python",
    "numpy": "NumPy",
    "scipy": "SciPy",
    "scikit-learn": "scikit-learn",
    "snakemake": "Snakemake",
}
_LONG_NAMES = {
    "dcaf": "atom selection by the difference of conditional activation frequency (DCAF)",
    "joint": "a greedy joint selection of atoms, which is oxisparse's own method",
    "random": "a random selection of atoms",
    "screen": "a small convolutional neural network (oxisparse screen)",
    "emd": "empirical mode decomposition (EMD)",
    "odi3": "the 3% oxygen desaturation index (ODI3)",
    "odi4": "the 4% oxygen desaturation index (ODI4)",
}
_ALGORITHMS = {
    "ksvd": "K-SVD",
    "mod": "the method for optimal directions",
    "nocica": "overcomplete ICA",
    "omp": "orthogonal matching pursuit",
    "mp": "matching pursuit",
    "l1": "the lasso",
    "elm": "an extreme learning machine (ELM)",
    "mlp": "a multilayer perceptron",
    "svm": "a support vector machine",
}
Config = Mapping[str, Any]


def methods_markdown(results: Results) -> str:
    """Return the text of ``methods.md``."""
    parts = [
        f"# Methods: {results.label}",
        methods_paragraph(results),
        "## References",
        "\n".join(f"{i}. {work}" for i, work in enumerate(references(results), 1)),
        "## Before you submit",
        "\n".join(f"- {each}" for each in _reminders(results)),
    ]
    return "\n\n".join(parts).replace("<", r"\<") + "\n"


def methods_paragraph(results: Results) -> str:
    """Return the methods paragraph. Its numbers in square brackets are those of `references`."""
    config, works = results.provenance["config"], references(results)
    extras = config["extra_methods"]

    def cite(work: str | None) -> str:
        return f" [{works.index(work) + 1}]" if work else ""

    cohorts = [_in_words(name) + cite(COHORTS.get(name)) for name in _cohorts(results)]
    compared = [
        _LONG_NAMES.get(method, title(method)) + cite(work_of(method, extras))
        for method in results.methods
        if method != BASELINE
    ]
    baseline = "a baseline, the standard deviation of the filtered signal"
    versions = results.provenance["versions"]
    software = [f"{name} {versions[key]}" for key, name in _LIBRARIES.items() if key in versions]
    sentences = [
        *_data(results, cohorts),
        *_preprocessing(config),
        f"We compared {listed(compared)} with {baseline}." if compared else f"We ran {baseline}.",
        *_training(results, config),
        *_aucs(results, config["evaluation"]),
        *_further_analyses(results),
        *chosen_on_these_nights(results, config),
        f"The analysis used oxisparse {versions['oxisparse']}{cite(works[-1])} with the random "
        f"seed {config['seed']}, on {listed(software)}.",
    ]
    return " ".join(sentences)


def references(results: Results) -> list[str]:
    """Return the works behind the run's cohorts and methods, and last the software itself."""
    works = [COHORTS.get(name) for name in _cohorts(results)]
    extras = results.provenance["config"]["extra_methods"]
    works += [work_of(method, extras) for method in results.methods]
    version = results.provenance["versions"]["oxisparse"]
    software = f"oxisparse: sleep-apnea screening from pulse oximetry, version {version}. Software."
    return [*dict.fromkeys(filter(None, works)), software]


def _cohorts(results: Results) -> list[str]:
    return results.settings["cohort"].split("+")


def _in_words(cohort: str) -> str:
    return "the cohort in the sample sheet" if cohort == "sheet" else cohort_label(cohort)


def _data(results: Results, cohorts: list[str]) -> Iterator[str]:
    """Yield the sentences on the recordings, the exclusions and the reference AHI."""
    flow = results.table("flow")
    steps = flow.drop_duplicates("step").set_index("step")
    recordings = counted(steps.loc["found", "studies"], "overnight recording")
    if results.settings["cohort"] == "simulated":
        yield f"We simulated {recordings}."
    else:
        yield f"We took {recordings} of oxygen saturation (SpO2) from {listed(cohorts)}."
        if is_simulated(results.settings["cohort"]):
            yield "Some or all of them were simulated."
    excluded = flow[flow["step"] == "excluded"]
    if len(excluded):
        causes = (f"{row.reason} (n = {row.studies:,})" for row in excluded.itertuples())
        yield f"A night was excluded if {listed(causes, 'or')}."
    nights, subjects = steps.loc["used", ["studies", "subjects"]]
    yield f"The analysis covers {counted(nights, 'night')} of {counted(subjects, 'subject')}."
    used = results.table("studies").query("status == 'used'")
    sources = used["reference_source"].value_counts(sort=False)
    if len(sources):
        shown = (f"{source} ({counted(n, 'night')})" for source, n in sources.items())
        yield f"The reference apnea-hypopnea index (AHI) was based on {'; and on '.join(shown)}."


def _preprocessing(config: Config) -> Iterator[str]:
    """Yield the sentences on cleaning, filtering and windowing the signal."""
    wavelet, windows = config["filter"], config["windows"]
    yield (
        f"SpO2 was taken at 1 Hz, and values under {config['reading']['min_spo2']:g}% were treated "
        "as missing."
    )
    if config["signal_quality"]:
        yield (
            "Spikes were removed, frozen signal was left out, and gaps of up to "
            f"{BRIDGED_SECONDS} s were bridged."
        )
    yield f"A night needed {config['min_valid_hours']:g} h of valid signal."
    yield (
        f"The signal was band-pass filtered with the {wavelet['wavelet']} wavelet, by zeroing the "
        f"approximation at level {wavelet['levels']} and the {wavelet['zeroed_details']} finest "
        f"details, and was cut into windows of {windows['seconds']} s every "
        f"{windows['hop_seconds']} s. A window or a minute was positive if it overlapped a scored "
        "event. If a night had sleep stages, the time awake was "
        f"{'included' if config['wake'] == 'keep' else 'left out'}."
    )


def _training(results: Results, config: Config) -> Iterator[str]:
    """Yield the sentences on the split of the subjects, and on how the methods were trained."""
    extras = config["extra_methods"]
    if extras:
        yield f"We added the methods marked “own”: {described_extras(extras)}."
    tested = results.table("summary").set_index("method").loc[BASELINE]
    yield (
        f"{how_split(results, config)} In all, {counted(tested['nights'], 'night')} of "
        f"{counted(tested['subjects'], 'subject')} were tested."
    )
    trained = results.table("studies").query("status == 'used' and fold != 'test'")
    share = trained.drop_duplicates("subject")["validation"].astype(bool).mean()
    # The methods of these two papers search over hyperparameters on the validation subjects.
    searching = {WORKS["rolon2017"], WORKS["rolon2018"]}
    if share and any(work_of(method, extras) in searching for method in results.methods):
        yield (
            f"For the methods of Rolón et al., about {share:.0%} of the training subjects were set "
            "aside to validate any search over hyperparameters."
        )
    built_in = [METHODS[name] for name in results.methods if name in METHODS]
    if set(SELECTIONS) & set(results.methods):
        units = f" with {config['elm']['hidden_per_feature']} hidden units for each atom"
        size = units if config["classifier"] == "elm" else ""
        # A cell, if one is set, fixes [redundancy, atoms, sparsity] in place of a grid search.
        cell = config["training"]["cell"]
        learned = cell[:1] if cell else config["grid"]["redundancies"]
        redundancies = listed((f"{each:g}" for each in learned), "or")
        yield (
            f"For the methods of Rolón et al. (2018), dictionaries of redundancy {redundancies} "
            f"were learned by {config['dictionary']['iterations']} iterations of "
            f"{_ALGORITHMS[config['dictionary']['learner']]}, windows were "
            f"coded by {_ALGORITHMS[config['coding']['coder']]}, and the classifier was "
            f"{_ALGORITHMS[config['classifier']]}{size}, "
            f"trained {_times(config['training']['repetitions'])}."
        )
    if any(method.paper == "rolon2017" for method in built_in):
        yield (
            "MDAS and MDCS stand for most discriminative activation selection and column "
            "selection, and CD and OD for a complete and an overcomplete dictionary."
        )
    if any(method.restarts and method.paper for method in built_in):
        times = _times(config["training"]["restarts"])
        yield f"In each fold, the published methods' dictionaries were learned {times}."


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count} times"


def _aucs(results: Results, settings: Config) -> Iterator[str]:
    """Yield the sentences on the AUCs and their confidence intervals."""
    levels = {
        "window_auc": "for windows",
        "minute_auc": "for minutes",
        "night_auc": f"for nights with an AHI of {settings['screening_ahi']:g} or more",
    }
    summary = results.table("summary")
    given = [text for key, text in levels.items() if summary[key].count()]
    if not given:
        return
    yield f"We report the area under the ROC curve (AUC) {listed(given)}."
    yield "Cut-offs were fixed on the training subjects, except where marked “as published”."
    if not any(summary[f"{key}_low"].count() for key in levels):
        yield "There were too few test subjects to give these AUCs a confidence interval."
        return
    yield (
        f"Confidence intervals ({100 * settings['confidence']:g}%) are based on "
        f"{settings['resamples']:,} bootstrap resamples of the subjects, shared by all methods so "
        "that differences are paired, and were widened with a t quantile to allow for the sample "
        "size. For the night AUC we took the wider of the bootstrap and Newcombe's score "
        "interval, and for night-level sensitivity and specificity the Clopper-Pearson interval."
    )
    if len(results.methods) > 1:
        yield "Comparisons with the baseline were Bonferroni-corrected."


def _further_analyses(results: Results) -> Iterator[str]:
    """Yield the sentences on agreement, sites and subgroups, for those that were analysed."""
    if results.table("agreement")["icc"].notna().any():
        yield (
            "A method's count per hour became an estimated AHI by a linear regression on the "
            "training nights, where those had an exact AHI. "
            "Agreement with the reference AHI was assessed by Bland-Altman analysis, the "
            "intraclass correlation ICC(2,1), and Cohen's kappa over four severity classes."
        )
    if len(results.table("pooled")):
        yield (
            f"The AUCs of the {sites_noun(results)} were pooled on the logit scale by a "
            "random-effects model "
            "(Paule-Mandel variance), with a t interval that was at least as wide as that of their "
            "unweighted mean."
        )
    if results.table("sites")["borrowed"].eq(True).any():
        yield (
            "A site with too few subjects to estimate the variance of its minute AUC was given "
            "the between-subject variance of all sites, or its own if that was larger."
        )
    subgroups = results.table("subgroups").dropna(subset="versus")
    if len(subgroups):
        yield (
            f"Results were compared by {listed(map(column_title, subgroups['variable'].unique()))} "
            f"in subgroups of at least {MIN_SUBJECTS} subjects, with Newcombe's intervals for the "
            "differences and a Bonferroni correction over all of them."
        )


def _reminders(results: Results) -> Iterator[str]:
    """Yield what the author must check or add before submitting the manuscript."""
    yield from warnings(results)
    uncited = [name for name in _cohorts(results) if name not in COHORTS and not is_simulated(name)]
    if uncited:
        yield f"Add the reference and the acknowledgement for {listed(map(_in_words, uncited))}."
    if any(name in COHORTS for name in _cohorts(results)):
        yield "Check the cohorts' references, since a sheet is taken for a cohort by its name."
    yield "Add the recruitment, the devices, the scoring rules and the ethics approval."
    yield "`provenance.json` has every setting of the run, and suits a supplement."
    yield "oxisparse is research software, and not a medical device."
