"""Read scored events and sleep stages, with one module per format.

Each reader returns a `Scoring`, which `scoring.apply_scoring` then adds to a night.
"""
