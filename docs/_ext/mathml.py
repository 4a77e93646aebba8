"""Write equations as MathML, which browsers draw by themselves.

Sphinx's default, MathJax, is fetched from the network by each reader. A manual that was built
offline would then show its equations as raw LaTeX.
"""

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml


def visit_inline(translator, node):
    translator.body.append(tex2mathml(node.astext(), False))
    raise nodes.SkipNode


def visit_block(translator, node):
    number = f'<span class="eqno">({node["number"]})</span>' if node["number"] else ""
    start = translator.starttag(node, "div", CLASS="math")
    translator.body.append(f"{start}{number}{tex2mathml(node.astext(), True)}</div>")
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("mathml", (visit_inline, None), (visit_block, None))
    return {"parallel_read_safe": True}
