"""Turn a published file into a table of requests."""

from pathlib import Path

from horizon_alloc._files import replacing
from horizon_alloc.public_logs import recipes


def main(recipe: str, file: Path, prepared: Path) -> None:
    requests = getattr(recipes, recipe)(file)
    with replacing(prepared) as partial:
        requests.write_parquet(partial)
