"""Sphinx's settings for `make docs`. The source folder is the root of the repository."""

project = "oxisparse"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "index"
include_patterns = ["index.rst", "*.md", "docs/*.md", "docs/*.rst", "config/*.md", "results/*.md"]
exclude_patterns = ["*/*/**"]

myst_heading_anchors = 4
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented"
napoleon_use_ivar = True
# The methods that scikit-learn adds refer to labels in its own manual.
autodoc_default_options = {"exclude-members": "get_metadata_routing, set_output, set_score_request"}
suppress_warnings = ["misc.highlighting_failure"]  # Pygments knows no CSV

html_theme = "furo"
html_title = "oxisparse"
html_show_copyright = False
html_copy_source = False
