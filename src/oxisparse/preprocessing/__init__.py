"""Checks a night's scoring, filters its SpO2, and cuts it into labelled windows."""
