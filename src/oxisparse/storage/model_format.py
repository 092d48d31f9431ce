"""The format of ``models/<fold>/<method>.h5``.

`MODEL` maps the stored name of each type that a model may hold to its class and fields. Stored
names and fields never change, so that earlier files stay readable. A new field goes in `added`.
"""

from oxisparse.storage.records import Record
from oxisparse.storage.study_format import REFERENCE_AHI

_ESTIMATOR = "random_state n_features_in_ classes_"  # fields that all the estimators have

MODEL = {
    "model": Record(
        "detectors.model:Model",
        "method repetitions per_sleep_hour calibration familiar",
        added={"origin": None, "lab_fit": None},
    ),
    "origin": Record("detectors.calibration:Origin", "cohorts nights fingerprints"),
    "lab-fit": Record(
        "detectors.lab_fit:LabFit",
        "slope intercept half_width rule nights subjects error_before error_after",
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
    # The detectors
    "sparse-detector": Record(
        "detectors.rolon2018.detector:SparseDetector",
        "windowing threshold atoms coder n_nonzero classifier max_windows_per_class seed",
        added={"balanced": True, "magnitudes": False, "context_seconds": 0},
    ),
    "rolon2017-detector": Record(
        "detectors.rolon2017:Rolon2017Detector",
        "windowing threshold atoms selection kind settings differences search top classifier",
    ),
    "lestussi-detector": Record(
        "detectors.lestussi:LestussiDetector", "windowing threshold settings seed atoms network"
    ),
    "emd-detector": Record(
        "detectors.schlotthauer:EmdDetector",
        "windowing threshold modes min_fall min_seconds search nights_per_group screening_ahi "
        "seed surface",
        added={"continuous": False, "trials": 1, "noise": 0.0},
    ),
    "chiner-detector": Record(
        "detectors.baselines:ChinerDetector",
        "windowing threshold baseline_seconds",
        added={"continuous": False},
    ),
    "vazquez-detector": Record(
        "detectors.baselines:VazquezDetector", "windowing threshold", added={"continuous": False}
    ),
    "multiclass-detector": Record(
        "detectors.multiclass:MulticlassDetector",
        "windowing dictionary classifier max_windows_per_class seed",
        added={"threshold": 0.0, "sample_share": None},
    ),
    "conv-sparse-detector": Record(
        "detectors.conv_sparse.detector:ConvSparseDetector",
        "windowing settings seed threshold atoms ranks weights dip_weights",
    ),
    "screen-detector": Record(
        "detectors.screen.detector:ScreenDetector",
        "windowing threshold settings seed networks",
        added={"uses_pulse": False},
    ),
    "biomarker-detector": Record(
        "detectors.biomarkers:BiomarkerDetector",
        "threshold screening_ahi centre weights intercept learned_ahi",
    ),
    "odi-detector": Record(
        "detectors.baselines:OdiDetector",
        "windowing threshold min_depth",
        added={"continuous": False},
    ),
    "smoothed-sd-detector": Record("detectors.controls:SmoothedSdDetector", "windowing threshold"),
    "raw-mlp-detector": Record(
        "detectors.controls:RawMlpDetector",
        "windowing network max_windows_per_class seed threshold basis",
    ),
    "sd-detector": Record("detectors.sd:SdDetector", "windowing threshold"),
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
