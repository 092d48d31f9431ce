"""Presents results as tables, figures, sentences and HTML pages."""
