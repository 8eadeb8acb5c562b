"""The report's words: typeset formulas, numbers, and the finding."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any
from xml.etree.ElementTree import tostring

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin

#: The headings of our own claims.
OUR_KINDS = {
    "observation": "Ours: observations about the paper, which it does not assert",
    "check": "Ours: checks that the library and the figures are what we say they are",
    "result": "Ours: results, which the manual proves or calls evidence",
}
_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def _mathml(latex: str, options: Mapping[str, Any]) -> str:
    """Typeset a formula. A caption is the user's text, so no tag or link in it gets through."""
    # MathML sets no space around a function's name, and would run "ln ln k" together.
    spaced = re.sub(r"(\\(?:ln|exp)) ?(?=\\(?!,)| ?[a-z])", r"\1\\,", latex)
    spaced = re.sub(r"(?<=[\w)}]) (\\(?:ln|exp)\b)", r"\\,\1", spaced)
    try:
        math = convert_to_element(spaced, display="block" if options["display_mode"] else "inline")
    except Exception:  # latex2mathml's errors share no other base
        return str(Markup.escape(f"${latex}$"))
    for element in math.iter():
        element.attrib.pop("href", None)
    return tostring(math, encoding="unicode").replace("&amp;#x", "&#x")


_MARKDOWN = MarkdownIt("commonmark", {"html": False}).disable("image")
_MARKDOWN.use(dollarmath_plugin, renderer=_mathml, allow_space=False, allow_labels=False)


@cache
def inline(text: str) -> Markup:
    """Return a line of Markdown as HTML, with LaTeX between dollars as MathML."""
    return Markup(_MARKDOWN.renderInline(text))


def paragraphs(text: str) -> Markup:
    """Return paragraphs of Markdown as HTML."""
    return Markup(_MARKDOWN.render(text))


def shown(value: object) -> str:
    """Return a value for a table's cell."""
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def severities(claims: Iterable[Mapping[str, Any]]) -> str:
    """Sum up the claims that differ.

    >>> severities([{"severity": "typo"}, {"severity": "typo"}, {"severity": "repairable"}])
    'two typos, one repairable slip, and no numbered result changed'
    """
    counts = Counter(claim["severity"] for claim in claims)

    def counted(count: int, noun: str) -> str:
        number = _NUMBERS[count] if count < len(_NUMBERS) else str(count)
        return f"{number} {noun}{'s' * (count > 1)}"

    typos, slips = counted(counts["typo"], "typo"), counted(counts["repairable"], "repairable slip")
    return f"{typos}, {slips}, and {counted(counts['changes_result'], 'numbered result')} changed"


def tally(claims: Iterable[Mapping[str, Any]]) -> str:
    """Count the verdicts on the paper's claims."""
    count = Counter(claim["verdict"] for claim in claims)
    return (
        f"Of the paper's {count.total()} claims that we list, {count['reproduced']} are "
        f"reproduced, {count['differs']} differ and {count['not_checkable']} are not checkable."
    )
