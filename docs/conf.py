"""Sphinx's settings for the manual. The built pages load nothing from the network, and work from a local folder."""

import inspect
import re
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

import knapshap

project = "knapshap"
release = knapshap.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

templates_path = ["_templates"]
autosummary_filename_map = {  # Some file systems cannot tell these from the functions of the same name.
    f"knapshap.{name}": f"knapshap.{name}-class" for name in ("Interactions", "Payouts")
}
autodoc_typehints = "none"  # The docstrings give the types in words, and the annotations use internal aliases.
autodoc_member_order = "bysource"
default_role = "py:obj"
highlight_language = "none"  # A docstring's literal blocks are formulas.
napoleon_use_param = False  # Keeps together the parameters that share a description.
napoleon_use_rtype = False
napoleon_custom_sections = [("Attributes", "params_style")]

html_theme = "furo"
html_title = f"knapshap {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # Summaries are fetched, which browsers forbid for local files.


def write_mathml(translator: HTML5Translator, node: nodes.Element) -> None:
    """Convert a formula at build time, since browsers draw MathML with no script."""
    is_block = isinstance(node, nodes.math_block)
    mathml = convert(node.astext(), display="block" if is_block else "inline")
    mathml = mathml.replace("<mo>&#x02205;</mo>", "<mi>∅</mi>")  # The empty set would be spaced as an operator.
    translator.body.append(f'<div class="formula">{mathml}</div>' if is_block else mathml)
    raise nodes.SkipNode


def link_public_names(app: Sphinx, page: nodes.document) -> None:
    """Link code such as `Result` or `shapley(game)` to its page in the API reference."""
    for code in list(page.findall(nodes.literal)):
        found = re.fullmatch(r"(\w+)(\(.*\))?", code.astext())
        is_free = not isinstance(code.parent, nodes.reference | nodes.title | pending_xref)
        if found and found[1] in knapshap.__all__ and is_free:
            target = f"knapshap.{found[1]}"
            code.replace_self(pending_xref("", code.deepcopy(), refdomain="py", reftype="obj", reftarget=target))


def skip_attributes(app: Sphinx, what: str, name: str, member: Any, skip: bool, options: Any) -> bool:
    """Leave out the fields and properties that a class's docstring describes under Attributes."""
    if isinstance(member, property) and member.fget:
        owner = getattr(knapshap, member.fget.__qualname__.partition(".")[0], object)
        return skip or f"\n{name} : " in (inspect.getdoc(owner) or "").partition("\nAttributes\n")[2]
    return skip or not inspect.isfunction(member)


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
    app.connect("doctree-read", link_public_names)
    app.connect("autodoc-skip-member", skip_attributes)
