"""Typeset formulas as MathML, which a browser shows with no script and no downloaded font."""

import re
from html import unescape

from mkdocs.plugins import get_plugin_logger
from mkdocs.structure.pages import Page

from horizon_alloc.pipeline.report import text

_FORMULA = re.compile(r'<(span|div) class="arithmatex">\s*\\[(\[](.*?)\\[)\]]\s*</\1>', re.S)
_TAG = re.compile(r"\\tag\{(\w+)\}")


def on_page_content(html: str, page: Page, **_: object) -> str:
    def typeset(found: re.Match[str]) -> str:
        latex = _TAG.sub(r"\\qquad (\1)", " ".join(unescape(found[2]).split()))
        math = text.inline(f"${latex}$") if found[1] == "span" else text.paragraphs(f"$${latex}$$")
        if "<math" not in math or "\\" in math:  # an unknown command comes through as it is
            get_plugin_logger("formulas").warning(f"{page.file.src_uri}: cannot typeset {latex}")
        return str(math)

    return _FORMULA.sub(typeset, html)
