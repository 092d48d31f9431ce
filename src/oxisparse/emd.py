"""An alias of `oxisparse.numerics.emd`, which keeps an import path of an earlier release."""

from oxisparse.numerics.emd import RILLING, emd, extrema

__all__ = ["RILLING", "emd", "extrema"]
