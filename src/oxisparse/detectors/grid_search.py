"""The former path of `oxisparse.detectors.rolon2018.grid_search`, kept for old imports."""

from oxisparse.detectors.rolon2018.grid_search import (
    Cell,
    search_plane,
    sparsity,
    subdictionary_size,
)

__all__ = ["Cell", "search_plane", "sparsity", "subdictionary_size"]
