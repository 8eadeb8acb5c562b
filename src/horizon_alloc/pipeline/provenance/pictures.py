"""Whether two pictures of a figure differ to the eye."""

import base64
import io
import json
from pathlib import Path
from typing import Any

import numpy as np

#: With other versions of these, the same figure can have other pixels.
DRAWING_LIBRARIES = ("matplotlib", "kiwisolver", "pillow")
#: Rounding moves a few shades along the edge of a line. A decimal point covers more pixels than
#: this.
_SHADES, _PIXELS = 8, 8


def drawn_by(notebook: Any, name: str) -> Any:
    """Return the output of an executed notebook that shows its figure, or None."""
    outputs = [output for cell in notebook["cells"] for output in cell.get("outputs", [])]
    pictures = [o for o in outputs if "image/png" in o.get("data", {})]
    saved = [o for o in pictures if o["metadata"].get("image/png", {}).get("figure") == name]
    return (saved or pictures or [None])[-1]


def picture_in(path: Path) -> bytes:
    """Return the PNG that a file is, or that an executed notebook shows."""
    if path.suffix == ".png":
        return path.read_bytes()
    try:
        output = drawn_by(json.loads(path.read_bytes()), path.stem)
        return base64.b64decode("".join(output["data"]["image/png"]))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return b""


def visible_difference(found: bytes, wanted: bytes) -> str | None:
    """Return how one PNG differs to the eye from another, if it does."""
    from PIL import Image

    # Pillow hands some other formats to outside programs.
    theirs = Image.open(io.BytesIO(wanted), formats=["PNG"])
    try:
        ours = Image.open(io.BytesIO(found), formats=["PNG"])
        if ours.size != theirs.size:
            return "it has {} by {} pixels, and the reference {} by {}".format(
                *ours.size, *theirs.size
            )
        first, second = (np.asarray(image.convert("RGBA"), dtype=int) for image in (ours, theirs))
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        return "it holds no PNG picture"
    changed = int((np.abs(first - second).max(axis=2) > _SHADES).sum())
    return f"the picture differs visibly, in {changed:,} pixels" if changed > _PIXELS else None
