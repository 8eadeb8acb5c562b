"""Read Markdown as GitHub does, in the three ways that matter to our pages."""

import re
from textwrap import indent

from mkdocs.config.defaults import MkDocsConfig
from pymdownx.slugs import slugify

#: Fenced code, which is left alone, or a list item and the indented or blank lines below it.
_ITEM = re.compile(
    r"^(`{3,})(?s:.*?)^\1$|^(?P<marker>\d\. |- )(?P<first>.*\n)(?P<rest>(?:(?: +.*)?\n)*)", re.M
)


def on_config(config: MkDocsConfig) -> None:
    """Give each heading the anchor that it has on GitHub."""
    config.mdx_configs["toc"]["slugify"] = slugify(case="lower")


def on_page_markdown(markdown: str, **_: object) -> str:
    """Indent the rest of a list item by four spaces. GitHub asks only for the marker's width."""

    def widened(item: re.Match[str]) -> str:
        if not (marker := item["marker"]):
            return item[0]
        return marker + item["first"] + indent(item["rest"], " " * (4 - len(marker)))

    return _ITEM.sub(widened, markdown)


def on_page_content(html: str, **_: object) -> str:
    """Drop the backslash that a bar needs inside a table."""
    return re.sub(r"<td.*?</td>", lambda cell: cell[0].replace("\\|", "|"), html)
