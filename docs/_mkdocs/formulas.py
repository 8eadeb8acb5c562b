"""Typeset formulas as MathML, which a browser shows with no script and no downloaded font."""

import re
from html import unescape

from mkdocs.plugins import get_plugin_logger
from mkdocs.structure.pages import Page

from horizon_alloc.pipeline.report import text

_FORMULA = re.compile(r'<(span|div) class="arithmatex">\s*\\[(\[](.*?)\\[)\]]\s*</\1>', re.S)
_TAG = re.compile(r"\\tag\{(\w+)\}")
_LIMITS = re.compile(r"(\\(?:min|max|inf|sup)) ?_")
_TIGHT_SLASH = '<mo lspace="0" rspace="0">/</mo>'


def on_page_content(html: str, page: Page, **_: object) -> str:
    def typeset(found: re.Match[str]) -> str:
        latex = _TAG.sub(r"\\qquad (\1)", " ".join(unescape(found[2]).split()))
        if found[1] == "span":
            math = str(text.inline(f"${latex}$")).replace("math inline", "math")  # or it floats
        else:
            math = str(text.paragraphs("$$" + _LIMITS.sub(r"\1\\limits_", latex) + "$$"))
        if "<math" not in math or "\\" in math:  # an unknown command comes through as it is
            get_plugin_logger("formulas").warning(f"{page.file.src_uri}: cannot typeset {latex}")
        return math.replace("<mo>&#x0002F;</mo>", _TIGHT_SLASH)

    return _FORMULA.sub(typeset, html)
