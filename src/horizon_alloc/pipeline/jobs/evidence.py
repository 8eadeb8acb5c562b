"""Observe one group of claims."""

import math
from importlib import import_module
from pathlib import Path
from typing import Any

from horizon_alloc._files import write_json
from horizon_alloc.paper.audit.context import Context, NotCheckable


def main(
    group: str,
    claims: list[str],
    seed: int,
    settings: dict[str, Any],
    tables: list[Path],
    evidence: Path,
) -> None:
    observers = import_module(f"horizon_alloc.paper.audit.{group}")
    context = Context(seed, settings, dict(zip(settings, tables, strict=True)))
    found = dict[str, Any]()
    for claim in claims:
        try:
            value = float(getattr(observers, claim)(context))
            if not math.isfinite(value):
                raise ValueError(f"its value is {value}")
            found[claim] = {"observed": float(f"{value:.10g}") + 0.0}
        except NotCheckable as reason:
            found[claim] = {"reason": str(reason)}
        except Exception as error:  # a damaged table or plan must fail the audit, by name
            raise ValueError(
                f"the audit could not observe {claim}: {type(error).__name__}: {error}"
            ) from None
    write_json(evidence, found)
