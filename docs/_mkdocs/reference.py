"""Generate the API reference from the public names, and link each mention of a name to it."""

import re
from typing import cast

import typer
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page
from mkdocs.utils import get_relative_url
from typer.cli import get_docs_for_click
from typer.core import TyperGroup

import horizon_alloc as ha
from horizon_alloc.cli import app

#: Each page's title, and the modules whose public names it holds. The first match counts.
_PAGES = {
    "formulas": ("Formulas and bounds", ("planning.bounds", "planning.closed_forms")),
    "planning": ("Planning", ("planning", "certificate")),
    "allocating": ("Allocating", ("online",)),
    "logs": ("Logs and replay", ("reading", "replay")),
}
_MENTION = re.compile(r"<code>(ha\.)?(\w+)(\.\w+|\(.*?\))?</code>(?!</a>|<a class=\"headerlink)")


def _page_of(name: str) -> str:
    module = getattr(ha, name).__module__.removeprefix("horizon_alloc.")
    return next(page for page, (_, modules) in _PAGES.items() if module.startswith(modules))


def _summary(name: str) -> str:
    return str(getattr(ha, name).__doc__).splitlines()[0].replace("|", r"\|")


def _names_page(page: str) -> str:
    names = sorted((name for name in dir(ha) if _page_of(name) == page), key=str.lower)
    return "\n".join(
        [
            f"# {_PAGES[page][0]}\n",
            "| Name | What it does |\n|---|---|",
            *(f"| [`{name}`](#horizon_alloc.{name}) | {_summary(name)} |" for name in names),
            "\nIn a signature, `Floats` and `Ints` are NumPy arrays.",
            *(f"\n::: horizon_alloc.{name}" for name in names),
        ]
    )


def _commands_page() -> str:
    command = typer.main.get_command(app)
    context = typer.Context(command)
    for subcommand in cast(TyperGroup, command).commands.values():  # or its summary is cut short
        subcommand.short_help = (subcommand.help or "").partition("\n")[0]
    return get_docs_for_click(obj=command, ctx=context, name="horizon-alloc", title="Commands")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    contents = {page: _names_page(page) for page in _PAGES} | {"commands": _commands_page()}
    for page, content in contents.items():
        files.append(File.generated(config, f"docs/api/{page}.md", content=content))
    return files


def on_page_content(html: str, page: Page, **_: object) -> str:
    def linked(mention: re.Match[str]) -> str:
        prefix, name, rest = mention.groups("")
        # A plain word, such as `plan` or `verify`, is more often a command, a key or an argument.
        plain = name.isalpha() and name.islower() and not (prefix or rest.startswith("("))
        if name not in dir(ha) or (plain and page.file.src_uri != "docs/api.md"):
            return mention[0]
        url = get_relative_url(f"docs/api/{_page_of(name)}.html", page.url)
        return f'<a href="{url}#horizon_alloc.{name}">{mention[0]}</a>'

    return _MENTION.sub(linked, html)
