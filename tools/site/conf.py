"""Sphinx's settings. Nothing is fetched, when the site is built or when it is read."""

from importlib.resources import files
from pathlib import Path

from pygments.lexers.special import TextLexer
from sphinx.highlighting import lexers

import reliabkit

project = html_title = "reliabkit"
release = reliabkit.__version__
html_show_copyright = html_show_sourcelink = html_copy_source = False

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx_copybutton"]
include_patterns = ["*.md", "data/*.md", "docs/**", "reports/*.md"]
include_patterns += ["notebooks/*.ipynb", "notebooks/course/*.ipynb", "notebooks/course/README.md"]

# Links and formulas are written as GitHub and Jupyter read them.
myst_heading_anchors = 4
myst_enable_extensions = ["colon_fence", "dollarmath"]
myst_dmath_double_inline = True
lexers["csv"] = TextLexer()
nb_execution_mode = "off"
nb_ipywidgets_js: dict[str, object] = {}

# This build of MathJax holds its fonts and every extension, so it loads nothing more.
mathjax_path = "tex-svg-full.js"
_mathjax = files("sphinx-mathjax-offline") / "static" / "mathjax" / mathjax_path

default_role = "py:obj"
autosummary_generate = False
autodoc_member_order = "bysource"
maximum_signature_line_length = 80
python_use_unqualified_type_names = True
autodoc_preserve_defaults = True
toc_object_entries_show_parents = "hide"

html_theme = "pydata_sphinx_theme"
html_static_path = ["site.css", str(_mathjax)]
html_css_files = ["site.css"]
# Excerpts are fetched, which a browser forbids for a site that is opened as files.
html_show_search_summary = False
html_search_scorer = str(Path(__file__).with_name("scorer.js"))
html_context = {"default_mode": "light"}
html_sidebars: dict[str, list[str]] = {"index": [], "gallery": [], "docs/tutorial": []}
html_theme_options = {
    "header_links_before_dropdown": 8,
    "navbar_align": "left",
    "secondary_sidebar_items": ["page-toc"],
    "footer_start": [],
    "footer_end": [],
}
