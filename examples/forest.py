"""The kind `estimator`: any scikit-learn classifier of filtered windows."""

from sklearn.decomposition import PCA
from sklearn.ensemble import RandomForestClassifier
from sklearn.pipeline import make_pipeline


def make_forest(trees=50):
    """Each row that it gets is 128 s of filtered SpO2, and its class is 1 for an event."""
    return make_pipeline(
        PCA(12), RandomForestClassifier(trees, min_samples_leaf=20, max_samples=0.2)
    )
