"""The `horizon-alloc` command. Each subcommand loads what it needs only when it runs."""

import atexit
import gc
from collections import Counter
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from horizon_alloc import __version__
from horizon_alloc._errors import plain_errors
from horizon_alloc.cli.audit import audit
from horizon_alloc.cli.plan import plan, verify
from horizon_alloc.cli.replay import replay
from horizon_alloc.cli.reproduce import reproduce


class _Command(TyperCommand):
    """Refuses an option that is given twice, where Typer would keep only the last value."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        *_, given = self.make_parser(ctx).parse_args(args=list(args))
        for option, count in Counter(given).items():
            if count > 1 and not (option.multiple or getattr(option, "is_flag", False)):
                ctx.fail(f"{option.opts[0]} is given {count} times, and can be given only once")
        return super().parse_args(ctx, args)


app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
app.command(cls=_Command)(plan)
app.command(cls=_Command)(verify)
app.command(cls=_Command)(replay)
app.command(cls=_Command, context_settings={"ignore_unknown_options": True})(reproduce)
app.command(cls=_Command)(audit)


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
    atexit.register(gc.freeze)  # or Python would search all of numba for garbage as it ends
    with plain_errors("command"):
        app(prog_name="horizon-alloc")
