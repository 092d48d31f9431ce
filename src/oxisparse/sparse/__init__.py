"""Sparse coding, dictionary learning and discrepancy measures. Signals and atoms are rows."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
