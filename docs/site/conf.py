"""Sphinx's settings. make_site.py gathers the pages."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

project = html_title = "bosekin"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "python_pages"]

myst_heading_anchors = 4
myst_enable_extensions = ["deflist"]
highlight_language = "text"
smartquotes = False

default_role = "py:obj"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
autodoc_type_aliases = {name: name for name in ["ArrayLike", "Array", "Function", "Path", "Value"]}
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_show_copyright = False
html_copy_source = False
html_static_path = ["static"]
html_css_files = ["site.css"]
