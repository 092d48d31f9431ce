"""Sets each iterative fit and each single-precision shortcut beside a converged reference.

Everything is fitted on the first fold's fitting subjects of a finished HuGCDN run, and judged on
its validation subjects, so no test subject takes part. docs/numerics.md has its first table.
"""

import argparse
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from sklearn.linear_model import LassoLars
from sklearn.metrics import roc_auc_score

from oxisparse.classifiers import ELMClassifier, MLPClassifier
from oxisparse.detectors.base import Detector, Training
from oxisparse.detectors.method import Restarts, load_method
from oxisparse.detectors.methods import METHODS
from oxisparse.detectors.model_file import read_model
from oxisparse.detectors.rolon2018.class_dictionaries import learn_class_dictionaries
from oxisparse.detectors.screen.inputs import all_inputs
from oxisparse.detectors.screen.network import TemporalNetwork
from oxisparse.evaluation import bootstrap, digits
from oxisparse.evaluation.roster import read_roster
from oxisparse.preprocessing.sampling import sample_windows
from oxisparse.sparse import NOCICA, nocica, omp
from oxisparse.sparse.learner import duplicates
from oxisparse.sparse.measures import best_first, count_activations, dcaf
from oxisparse.stages.plumbing.config import over_defaults, read_settings
from oxisparse.stages.plumbing.pipeline_files import config_file

PRESETS = {
    "default": over_defaults(),
    "hugcdn": over_defaults(read_settings(config_file("hugcdn"))),
}
Config = dict[str, Any]


class Fold:
    """The first fold of a results folder, and each method's validation AUC on it."""

    def __init__(self, folder: Path) -> None:
        roster = read_roster(folder / "work/roster.h5")
        self.folder = folder
        self.training = Training(list(roster.fitting("1")), [])
        self.nights = [roster.used.read(entry) for entry in roster.validation("1").entries]
        rng = np.random.default_rng(0)
        self.sample = sample_windows(roster.fitting("1").windows(), 100_000, rng)
        self.unseen = sample_windows((windows for _, windows in self.nights), 100_000, rng)
        self.nocica_atoms = cache(self._nocica_atoms)

    def _nocica_atoms(self, passes: int, seed: int) -> np.ndarray:
        rate = PRESETS["hugcdn"]["nocica"]["learning_rate"]
        learner = NOCICA(128, max_iter=passes, learning_rate=rate, random_state=seed)
        return learner.fit(self.sample.signals).components_

    def auc(self, detector: Detector) -> float:
        """Return a fitted detector's AUC on the validation windows."""
        scores = [detector.detect(night).over(w.starts, w.seconds) for night, w in self.nights]
        return roc_auc_score(np.hstack([w.positive for _, w in self.nights]), np.hstack(scores))

    def method(self, name: str, config: Config, seed: int) -> float:
        """Train a method of the workflow. The 2017 ones get the paper's sizes."""
        about, shared = METHODS[name], []
        if about.nocica_kind:
            shared = [self.nocica_atoms(config["nocica"]["iterations"], seed)]
            config = config | {"rolon2017": config["rolon2017"] | {"published_sizes": True}}
        method = load_method(about.location, config)
        return self.auc(next(method.fit(self.training, Restarts(seed, dictionaries=shared))))

    def dcaf(self, config: Config, seed: int) -> float:
        """Train Rolón 2018 at ×1, with 64 atoms and a sparsity of 3."""
        signals, positive = self.sample.signals, self.sample.positive
        atoms = learn_class_dictionaries(self.sample, 1, config["dictionary"], seed)
        counted = count_activations(omp(signals, atoms, 16), positive, 0.5, 0.5)
        atoms = atoms[best_first(np.array([dcaf(each) for each in counted]))[:64]]
        balanced = self.sample.balanced()
        elm = ELMClassifier(**config["elm"], random_state=seed)
        elm.fit(omp(balanced.signals, atoms, 3), balanced.positive)
        scores = elm.decision_function(omp(self.unseen.signals, atoms, 3))
        return roc_auc_score(self.unseen.positive, scores)

    def lestussi_in_double(self, config: Config, seed: int) -> float:
        """Its precision is no setting, so the reference replaces its network."""

        def network(*arguments: Any, **options: Any) -> MLPClassifier:
            return MLPClassifier(*arguments, **options | {"single_precision": False})

        with patch("oxisparse.detectors.lestussi.MLPClassifier", network):
            return self.method("lestussi", config, seed)


def changed(config: Config, key: str, value: Any) -> Config:
    """Return the config with one setting changed. A key that it lacks is passed to the learner."""
    section, name = key.split(".")
    return config | {section: config[section] | {name: value}}


def counts(fold: Fold, seeds: int) -> Iterator[str]:
    """Yield a row for each count: its AUC as shipped, and with many more steps."""
    hugcdn = PRESETS["hugcdn"]
    double = changed(changed(hugcdn, "mlp.single_precision", False), "elm.single_precision", False)
    double = changed(double, "screen.networks", 1)
    single = changed(hugcdn, "screen.networks", 1)
    fits: list[tuple[str, str, int, Callable[[Config, int], float], Any]] = [
        ("dcaf", "dictionary.iterations", 200, fold.dcaf, None),
        ("mdcs-cd", "nocica.iterations", 100, partial(fold.method, "mdcs-cd"), None),
        ("mdcs-cd", "mlp.batches", 2000, partial(fold.method, "mdcs-cd"), None),
        ("multiclass", "multiclass.max_iter", 40, partial(fold.method, "multiclass"), None),
        ("das-ksvd", "das_ksvd.iterations", 100, partial(fold.method, "das-ksvd"), None),
        ("lestussi", "lestussi.iterations", 100, partial(fold.method, "lestussi"), None),
        (
            "lestussi",
            "lestussi.training_steps",
            200,
            partial(fold.method, "lestussi"),
            fold.lestussi_in_double,
        ),
        ("screen", "screen.batches", 8000, partial(fold.method, "screen"), None),
    ]
    for method, key, many, fit, reference in fits:
        section, name = key.split(".")
        shipped = [preset[section].get(name, 5) for preset in PRESETS.values()]
        cells = []
        for count, base, run in (
            *((n, single, fit) for n in shipped),
            (many, double, reference or fit),
        ):
            aucs = [run(changed(base, key, count), seed) for seed in range(seeds)]
            cells.append(f"{np.mean(aucs):.4f} ± {np.ptp(aucs) / 2:.4f} ({count:,})")
        yield f"| `{key}` | `{method}` | {' | '.join(cells)} |"


def shortcuts(fold: Fold) -> Iterator[str]:
    """Yield a row for each computation that has an exact counterpart."""
    for name, signals in (("the 2017 windows", fold.sample.signals), ("Lestussi's frames", None)):
        if signals is None:
            windowing = read_model(fold.folder / "models/1/lestussi.h5").repetitions[0].windowing
            signals = np.vstack([windowing.cut(n).signals[::32] for n in fold.training.fitting])
        with patch.object(nocica, "map_codes", wraps=nocica.map_codes) as spy:
            learner = NOCICA(128, max_iter=20, learning_rate=0.02, random_state=0).fit(signals)
        batch, atoms, precision = spy.call_args.args
        lasso = LassoLars(1 / precision / batch.shape[1], fit_intercept=False)
        expected = lasso.fit(atoms.T, batch.T).coef_
        error = np.linalg.norm(nocica.map_codes(batch, atoms, precision) - expected)
        copies = duplicates(learner.components_).sum()
        yield (
            f"| NOCICA's codes of {name} | scikit-learn's lasso | "
            f"{error / np.linalg.norm(expected):.0e} of their length; {copies} duplicate atoms |"
        )

    detector = read_model(fold.folder / "models/1/dcaf.h5").repetitions[0]
    balanced, unseen = fold.sample.balanced(), detector.features(fold.unseen.signals)
    codes = detector.features(balanced.signals)
    for name, make in {
        "ELM": partial(ELMClassifier, **PRESETS["hugcdn"]["elm"]),
        "MLP": partial(MLPClassifier, **PRESETS["hugcdn"]["mlp"]),
    }.items():
        first, second = (
            make(single_precision=single, random_state=0)
            .fit(codes, balanced.positive)
            .decision_function(unseen)
            for single in (True, False)
        )
        gap = roc_auc_score(fold.unseen.positive, first) - roc_auc_score(
            fold.unseen.positive, second
        )
        yield (
            f"| The {name} in single precision | Double precision | "
            f"{np.std(first - second) / np.std(second):.0e} of the outputs' SD; AUC {gap:+.5f} |"
        )

    network = read_model(fold.folder / "models/1/screen.h5").repetitions[0].networks[0]
    exact = TemporalNetwork(
        *([a.astype(float) for a in x] for x in (network.weights, network.biases))
    )
    inputs = all_inputs(fold.nights[0][0].spo2[fold.nights[0][0].valid], None)
    error = np.abs(network.logits(inputs) - exact.logits(inputs.astype(float))).max()
    yield f"| `screen` in single precision | Double precision | {error:.0e} in a logit |"

    owner, scores = fold.unseen.nights, fold.unseen.signals.std(axis=1)
    limits = []
    for bins in (bootstrap._SCORE_BINS, len(scores)):
        with patch.object(bootstrap, "_SCORE_BINS", bins):
            drawn = bootstrap.Bootstrap(map(str, owner), 1000, np.random.default_rng(0))
            limits.append(drawn.auc(fold.unseen.positive, scores, owner).interval(0.95))
    error = np.ptp(limits, axis=0).max()
    yield f"| An AUC's interval from 1,024 bins | Exact ranks | {error:.0e} |"

    accuracies = []
    for batches in (100, 1000):
        network = MLPClassifier(batches=batches, random_state=0)
        with patch.object(digits, "MLPClassifier", return_value=network):
            found = digits.compare_on_digits(PRESETS["default"]["digits"], 0)
        accuracies.append([found[name]["right"].mean() for name in ("discriminative", "ksvd")])
    gap = 100 * np.abs(np.subtract(*accuracies)).max()
    yield f"| The digits' MLP after 100 batches | 1,000 batches | {gap:.1f} points of accuracy |"


def main() -> None:
    """Print the rows as they are measured."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="a finished run of the hugcdn preset")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    fold = Fold(options.results)
    for rows in (shortcuts(fold), counts(fold, options.seeds)):
        for row in rows:
            print(row, flush=True)
        print()


if __name__ == "__main__":
    main()
