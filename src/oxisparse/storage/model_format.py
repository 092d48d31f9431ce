"""The format of ``models/<fold>/<method>.h5``. A stored name or field never changes.

Each method's class adds the record of its own detector.
"""

from oxisparse.storage.records import Record
from oxisparse.storage.study_format import REFERENCE_AHI

_ESTIMATOR = "random_state n_features_in_ classes_"

MODEL = {
    "model": Record(
        "detectors.model:Model", "method repetitions per_sleep_hour calibration familiar"
    ),
    "calibration": Record(
        "detectors.calibration:Calibration", "indices references", added={"by_repetition": None}
    ),
    "familiar": Record("detectors.calibration:Familiar", "low high"),
    "reference-ahi": REFERENCE_AHI,
    "windowing": Record("preprocessing.windows:Windowing", "filter seconds hop_seconds"),
    "wavelet-filter": Record(
        "preprocessing.wavelet:WaveletFilter",
        "wavelet levels zeroed_details blocks block_hop_seconds",
    ),
    # The parts of detectors
    "temporal-network": Record("detectors.screen.network:TemporalNetwork", "weights biases"),
    "discriminative-ksvd": Record(
        "sparse.discriminative:DiscriminativeKSVD",
        f"{_ESTIMATOR} atoms_per_class n_candidates n_nonzero signals_per_class max_iter "
        "components_ n_iter_",
        added={"noise": 0.02, "measure": None},
    ),
    "elm": Record(
        "classifiers.elm:ELMClassifier",
        f"{_ESTIMATOR} hidden_per_feature ridge scale_features hidden_weights_ hidden_biases_ "
        "output_weights_",
        added={"input_norm": None, "single_precision": False},
    ),
    "mlp": Record(
        "classifiers.mlp:MLPClassifier",
        f"{_ESTIMATOR} hidden_units solver batches batch_size steps scale_ network_ weights_",
        added={"averaged_share": 0.0, "single_precision": False},
    ),
    "network": Record("classifiers.network:Network", "n_inputs n_hidden n_outputs"),
    "svm": Record(
        "classifiers.svm:SVMClassifier",
        f"{_ESTIMATOR} penalty max_rows gamma_ intercepts_ support_vectors_ weights_",
    ),
}
