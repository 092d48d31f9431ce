"""Rolón 2018, step by step. Run it as a script, or cell by cell in a notebook or an editor.

Its argument is a cohort's folder. With none, the nights are simulated, and its results say nothing
about patients.
"""

# %% The nights. Every third subject is kept for the test.
import sys

import matplotlib.pyplot as plt
import numpy as np
from sklearn.metrics import RocCurveDisplay

import oxisparse
from oxisparse.classifiers import ELMClassifier
from oxisparse.preprocessing.wavelet import WaveletFilter
from oxisparse.preprocessing.windows import Windowing
from oxisparse.sparse import KSVD, omp

folder = sys.argv[1] if len(sys.argv) == 2 else None
cohort = oxisparse.load_cohort(folder, {"simulation": {"nights": 12, "hours": [3, 4]}})
rng = np.random.default_rng(2018)

# %% Windows: 128 s of wavelet-filtered SpO2 every 32 s. A window with any event is of class 1.
wavelet = WaveletFilter("db2", levels=8, zeroed_details=3, blocks=True, block_hop_seconds=32)
windowing = Windowing(wavelet, seconds=128, hop_seconds=32)
nights = [windowing.labelled(night) for night in cohort if night.events is not None]
training = [night for i, night in enumerate(nights) if i % 3]
x_train, x_test = (np.vstack([n.signals for n in part]) for part in (training, nights[::3]))
y_train, y_test = (np.hstack([n.positive for n in part]) for part in (training, nights[::3]))

# %% The dictionary: K-SVD learns 64 atoms from each class, and the two halves are joined.
samples = (rng.permutation(x_train[y_train == kind])[:5000] for kind in (True, False))
learner = KSVD(64, n_nonzero=8, max_iter=10, random_state=0)
atoms = np.vstack([learner.fit(sample).components_ for sample in samples])

# %% The codes: orthogonal matching pursuit describes each window by at most 16 atoms.
codes = omp(x_train, atoms, 16)

# %% The ranking: DCAF is the difference between an atom's frequencies of use in the two classes.
used = (codes != 0).toarray()
dcaf = np.abs(used[y_train].mean(axis=0) - used[~y_train].mean(axis=0))
top = np.argsort(-dcaf, kind="stable")[:12]

# %% The top atoms.
figure, axes = plt.subplots(2, 6, figsize=(11, 3.5), sharex=True, sharey=True, layout="constrained")
for plot, atom in zip(axes.flat, top, strict=True):
    plot.plot(atoms[atom])
    plot.set_title(f"DCAF {dcaf[atom]:.2f}", fontsize=9)
figure.suptitle(f"The 12 most discriminative atoms, in seconds: {cohort.name}")
figure.savefig("atoms.png")

# %% The classifier: each window is coded again by one of those 12 atoms, and an ELM reads the code.
classifier = ELMClassifier(random_state=0).fit(omp(x_train, atoms[top], 1), y_train)
scores = classifier.decision_function(omp(x_test, atoms[top], 1))

# %% The ROC curve of the test windows.
curve = RocCurveDisplay.from_predictions(y_test, scores, name="DCAF")
curve.ax_.set(title=f"Test windows: {cohort.name}", xlabel="1 − specificity", ylabel="Sensitivity")
curve.figure_.savefig("roc.png")
print(f"Window AUC on the {cohort.name} cohort: {curve.roc_auc:.3f}")
