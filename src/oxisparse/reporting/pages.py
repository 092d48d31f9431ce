"""Fills the HTML templates. Every value is escaped, so text from users' files stays text."""

from functools import cache

import jinja2


@cache
def templates() -> jinja2.Environment:
    """Return the Jinja environment that loads the package's templates."""
    return jinja2.Environment(
        loader=jinja2.PackageLoader("oxisparse.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
