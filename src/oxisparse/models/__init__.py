"""The paths of the trained models that come with the package."""

from pathlib import Path

# By the names that the config's kind ``model`` and ``oxisparse inspect`` take.
SHIPPED = {
    "shipped": Path(__file__).parent / "screen.h5",
    "shipped-sparse": Path(__file__).parent / "sparse.h5",
}
