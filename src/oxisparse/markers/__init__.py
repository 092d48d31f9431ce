"""Finds a night's dips and computes its oximetry biomarkers, which docs/biomarkers.md lists."""
