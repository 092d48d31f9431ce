"""Checks of a night's signal for gaps, frozen time, spikes and low oxygen, and its grade."""
