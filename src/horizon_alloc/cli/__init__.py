"""The `horizon-alloc` command. Each subcommand loads what it needs only when it runs."""

from typing import Annotated

import typer

from horizon_alloc import __version__
from horizon_alloc._errors import plain_errors
from horizon_alloc.cli.audit import audit
from horizon_alloc.cli.plan import plan, verify
from horizon_alloc.cli.replay import replay
from horizon_alloc.cli.reproduce import reproduce

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
app.command()(plan)
app.command()(verify)
app.command()(replay)
app.command(context_settings={"ignore_unknown_options": True})(reproduce)
app.command()(audit)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"horizon-alloc {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Spend a budget on arriving requests when their number is only known to lie in a window."""


def main() -> None:
    """Run the command line."""
    with plain_errors():
        app(prog_name="horizon-alloc")
