"""Copy the workflow into a folder, for `horizon-alloc reproduce`. A user's edits are kept."""

import hashlib
import sys
from pathlib import Path

from horizon_alloc._files import load_json, replacing, sha256, write_json
from horizon_alloc.pipeline.project import HOME, MARKER

#: What the workflow consists of. The wheel carries these from the repository, as _workflow/.
PARTS = ("Snakefile", "config.yaml", "profiles", "workflow", "notebooks", "examples", "reference")

#: In the folder: the hash of each file as it was laid out, which tells an edit from an old version.
_LISTING = ".horizon-alloc.json"
#: The listing of the first release, which wrote none.
_FIRST_LISTING = Path(__file__).with_name("first_layout.json")
#: These call the package's internals, so they work only with their own release.
_TIED_TO_THE_CODE = ("Snakefile", "workflow/rules/", MARKER.as_posix())


def lay_out(folder: Path) -> None:
    """Add the files that the folder lacks, and update those that are as they were laid out."""
    files = {
        path.relative_to(HOME).as_posix(): path.read_bytes()
        for part in PARTS
        for path in [HOME / part, *sorted((HOME / part).rglob("*"))]
        if path.is_file() and not {"__pycache__", ".ipynb_checkpoints"} & set(path.parts[-2:])
    }
    if not files:
        raise ValueError(f"this installation lacks its workflow, which should be in {HOME}")
    visible = folder.exists() and any(not path.name.startswith(".") for path in folder.iterdir())
    if visible and not (folder / MARKER).exists():
        raise ValueError(f"{folder} holds other files; choose a new or empty folder")

    listing = folder / _LISTING
    before = load_json(listing if listing.exists() else _FIRST_LISTING, dict)
    shipped = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    present = {name: sha256(folder / name) for name in files if (folder / name).exists()}
    edited = [name for name in present if present[name] not in (shipped[name], before.get(name))]
    for name in edited:
        if name.startswith(_TIED_TO_THE_CODE) and before.get(name) != shipped[name]:
            raise ValueError(
                f"you have edited {folder / name}, and this release changes it too; "
                "move it aside, run this again, and carry your edit over"
            )
        print(f"note: keeping {folder / name}, which differs from this release's", file=sys.stderr)
    for name in sorted(files, key=lambda name: Path(name) != MARKER):  # the marker goes first
        if name not in edited and present.get(name) != shipped[name]:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with replacing(folder / name) as partial:
                partial.write_bytes(files[name])
    write_json(listing, shipped)
