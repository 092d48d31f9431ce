"""The detectors, which are fitted on nights and then give a night's scores, events and index."""
