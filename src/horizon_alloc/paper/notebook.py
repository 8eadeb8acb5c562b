"""What a notebook calls: its table and settings on the way in, its figure on the way out."""

from collections.abc import Iterator
from contextlib import chdir
from importlib import import_module
from pathlib import Path
from typing import Any

import polars as pl
import yaml
from IPython.display import Image
from matplotlib.figure import Figure

from horizon_alloc.paper.config import parse_settings, validate
from horizon_alloc.paper.tables import read_table, write_table
from horizon_alloc.plotting import style


class Notebook:
    """One study, as its notebook sees it.

    The workflow passes `settings` and runs the notebook in the output folder. Run by hand, with
    no settings, it reads config.yaml, and computes the table if the workflow has not.
    """

    def __init__(self, name: str, settings: dict[str, Any] | None) -> None:
        self.name, self._folder = name, Path()
        self.settings: Any
        if settings is None:
            self._open_by_hand()
        else:
            self.settings = parse_settings(
                "replay" if name.startswith("replay_") else name, settings
            )
        self.table = read_table(self._folder / "results" / f"{name}.csv")

    def _open_by_hand(self) -> None:
        here = Path.cwd()
        root = next((p for p in (here, *here.parents) if (p / "config.yaml").is_file()), None)
        if root is None:
            raise ValueError("open this notebook inside the project: no config.yaml is above it")
        config = validate(yaml.safe_load((root / "config.yaml").read_bytes()), root)
        if self.name not in config.studies():
            raise ValueError(f"{self.name} is not one of {', '.join(config.studies())}")
        _, kind, self.settings = config.studies()[self.name]
        self._folder = root / Path(config.output).expanduser()
        table = self._folder / "results" / f"{self.name}.csv"
        if not table.exists():
            table.parent.mkdir(parents=True, exist_ok=True)
            with chdir(root):
                experiment = import_module(f"horizon_alloc.paper.experiments.{kind}")
                write_table(table, experiment.rows(self.settings))

    def parts(
        self, *columns: str, of: pl.DataFrame | None = None
    ) -> Iterator[tuple[Any, pl.DataFrame]]:
        """Yield each value of some columns with its rows, in the table's order."""
        table = self.table if of is None else of
        for key, part in table.partition_by(*columns, as_dict=True).items():
            yield (key if len(columns) > 1 else key[0]), part

    def save(self, figure: Figure) -> Any:
        """Write figures/<name>.pdf and .png, and return the picture for the notebook to show."""
        path = self._folder / "figures" / self.name
        path.parent.mkdir(parents=True, exist_ok=True)
        for suffix in (".pdf", ".png"):
            style.save(figure, path.with_suffix(suffix))
        picture = path.with_suffix(".png").read_bytes()
        return Image(picture, width=round(110 * figure.get_figwidth()))  # type: ignore[no-untyped-call]
