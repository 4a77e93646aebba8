"""Sphinx settings: astropy's, changed to need neither the network nor Graphviz."""

import os
import sys
from pathlib import Path

from sphinx_astropy.conf import v2
from sphinx_astropy.conf.v2 import *  # noqa: F403

import astropy_ce

sys.path.append(str(Path(__file__).parent / "_ext"))
extensions = [*v2.extensions, "mathml", "reference_tables"]

project = "astropy_ce"
author = "the astropy_ce developers"
copyright = f"2026, {author}"
version = release = astropy_ce.__version__

html_title = f"{project} {release}"
html_theme_options = v2.html_theme_options | {"navbar_center": [], "show_toc_level": 2}
html_sidebars = {"**": ["contents"]}
templates_path = ["_templates"]
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"

# Links into other projects' manuals need their inventories, so only Read the Docs makes them.
intersphinx_mapping = {}
if os.environ.get("READTHEDOCS") == "True":
    intersphinx_mapping = {
        name: v2.intersphinx_mapping[name] for name in ("astropy", "matplotlib", "numpy", "python")
    }

automodapi_inheritance_diagram = False
autodoc_typehints = "none"
toc_object_entries_show_parents = "hide"
# Option values in docstrings keep the quotes that Python needs.
smartquotes = False

plot_formats = [("png", 100)]
plot_include_source = True
plot_html_show_formats = False
plot_html_show_source_link = False
plot_rcparams = {"figure.figsize": (7.5, 3.4), "savefig.bbox": "tight"}
plot_apply_rcparams = True


def _as_typed(app, what, name, obj, options, signature, returns):
    """Show the default ``...`` as a user would type it."""
    return signature and signature.replace("Ellipsis", "..."), returns


def setup(app):
    app.connect("autodoc-process-signature", _as_typed)
