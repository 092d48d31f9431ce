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
from oxisparse.sparse import KSVD, DiscriminativeSubdictionary, discrepancy, omp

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

# %% The dictionary and the ranking. K-SVD learns 64 atoms from each class. Orthogonal matching
# pursuit codes the windows on all 128, and DCAF ranks an atom by the difference between its
# frequencies of use in the two classes. The best 12 are kept. Try measure="js" or "joint" too.
sample = rng.permutation(len(x_train))[:10000]
selector = DiscriminativeSubdictionary(
    KSVD(64, n_nonzero=8, max_iter=10),
    "dcaf",
    n_atoms=12,
    n_nonzero=1,
    bin_width=0.5,
    random_state=0,
).fit(x_train[sample], y_train[sample])
dcaf = discrepancy(omp(x_train[sample], selector.dictionary_, 16), y_train[sample], "dcaf")

# %% The top atoms.
figure, axes = plt.subplots(2, 6, figsize=(11, 3.5), sharex=True, sharey=True, layout="constrained")
for plot, atom in zip(axes.flat, selector.selected_, strict=True):
    plot.plot(selector.dictionary_[atom])
    plot.set_title(f"DCAF {dcaf[atom]:.2f}", fontsize=9)
figure.suptitle(f"The 12 most discriminative atoms, in seconds: {cohort.name}")
figure.savefig("atoms.png")

# %% The classifier: each window is coded again by one of those 12 atoms, and an ELM reads the code.
classifier = ELMClassifier(random_state=0).fit(selector.transform(x_train), y_train)
scores = classifier.decision_function(selector.transform(x_test))

# %% The ROC curve of the test windows.
curve = RocCurveDisplay.from_predictions(y_test, scores, name="DCAF")
curve.ax_.set(title=f"Test windows: {cohort.name}", xlabel="1 − specificity", ylabel="Sensitivity")
curve.figure_.savefig("roc.png")
print(f"Window AUC on the {cohort.name} cohort: {curve.roc_auc:.3f}")
