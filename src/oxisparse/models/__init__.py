"""The paths of the trained models that come with the package."""

from os import PathLike, fspath
from os.path import expanduser
from pathlib import Path

SHIPPED = {
    "shipped": Path(__file__).parent / "screen.h5",
    "shipped-sparse": Path(__file__).parent / "sparse.h5",
}


def model_path(model: str | PathLike[str]) -> Path:
    """Return the file of a model that is given by its path, or by the name of a shipped one."""
    path = Path(expanduser(model))  # noqa: PTH111, since Path's own fails on a name like ~old.h5
    return path if path.is_file() else SHIPPED.get(fspath(model), path)
