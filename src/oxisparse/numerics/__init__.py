"""Numerical routines that several packages share: ROC curves, EMD, seeds and compiled loops."""
