"""Sphinx's settings."""

project = html_title = "relmeta"
extensions = [
    "myst_nb",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.githubpages",
    "sphinx.ext.viewcode",
    "sphinxcontrib.katex",
]

nb_execution_mode = "off"
nb_merge_streams = True
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

default_role = "py:obj"
add_module_names = False
autodoc_typehints = "none"  # the docstrings give the types, in words
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
numpydoc_show_class_members = False  # each member has an entry of its own

html_theme = "sphinx_book_theme"
html_theme_options = {
    "use_download_button": False,
    "use_fullscreen_button": False,
    "home_page_in_toc": True,
    "navbar_persistent": [],  # the sidebar already has the search box
    "footer_content_items": [],
}
html_context = {"default_mode": "light"}  # the figures have a white ground
html_copy_source = False
html_static_path = ["static"]
html_css_files = ["book.css"]
html_js_files = ["book.js"]
katex_css_path = "katex/katex.min.css"  # or the page would fetch it from the web
