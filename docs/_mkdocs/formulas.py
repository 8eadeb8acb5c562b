"""Typeset formulas as MathML, which a browser shows with no script and no downloaded font."""

import re
from html import unescape

from mkdocs.plugins import get_plugin_logger
from mkdocs.structure.pages import Page

from horizon_alloc.pipeline.report import text

_FORMULA = re.compile(r'<(span|div) class="arithmatex">\s*\\[(\[](.*?)\\[)\]]\s*</\1>', re.S)

#: LaTeX that latex2mathml lacks or sets badly, and what it gets instead.
_LATEX = {
    r"\\tag\{(\w+)\}": r"\\qquad (\1)",
    r"\\[Bb]ig\(": r"\\left(",
    r"\\[Bb]ig\)": r"\\right)",
    r"(\\(?:min|max)) ?_": r"\1\\limits_",
}
#: The same for its MathML.
_MATHML = {
    "math inline": "math",  # the theme floats whatever has the class `inline`
    "<mo>&#x0002F;</mo>": '<mo lspace="0" rspace="0">/</mo>',
    "<mi>:</mi>": "<mo>:</mo>",
    "<mo>&#x0005E;</mo>": '<mo stretchy="false">&#x002C6;</mo>',  # a hat
    '<mo stretchy="true">&#x000AF;</mo>': '<mo stretchy="false">&#x0203E;</mo>',  # a bar
}


def on_page_content(html: str, page: Page, **_: object) -> str:
    def typeset(found: re.Match[str]) -> str:
        latex = " ".join(unescape(found[2]).split())
        math = _as_mathml(latex, block=found[1] == "div")
        if "<math" not in math or "\\" in math:  # an unknown command comes through as it is
            get_plugin_logger("formulas").warning(f"{page.file.src_uri}: cannot typeset {latex}")
        return math

    return _FORMULA.sub(typeset, html)


def _as_mathml(latex: str, block: bool) -> str:
    for pattern, instead in _LATEX.items():
        latex = re.sub(pattern, instead, latex)
    math = str(text.paragraphs(f"$${latex}$$") if block else text.inline(f"${latex}$"))
    for written, instead in _MATHML.items():
        math = math.replace(written, instead)
    return math
