"""The former path of `oxisparse.detectors.rolon2018.class_dictionaries`, kept for old imports."""

from oxisparse.detectors.rolon2018.class_dictionaries import learn_class_dictionaries

__all__ = ["learn_class_dictionaries"]
