"""Online resource allocation when the number of requests is only known to lie in a window.

Implements Balseiro, Kroer and Kumar, "Online Resource Allocation under Horizon Uncertainty".
`__init__.pyi` lists the public names. Each loads on first use, which keeps start-up quick.
"""

import sys
from importlib.machinery import ModuleSpec

import lazy_loader

__version__ = "0.5.0"

try:
    __getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
except ValueError:  # lazy_loader opens the list as a file, so unpack it if we are in a zip archive
    from importlib import resources

    with resources.as_file(resources.files(__name__) / "__init__.pyi") as _names:
        __getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, str(_names))


class _OldNames:
    """Python's last resort for one of our modules: a name that an earlier release had."""

    @staticmethod
    def find_spec(name: str, *_: object) -> ModuleSpec | None:
        if not name.startswith(f"{__name__}."):
            return None
        from horizon_alloc._moved import alias

        return alias(name)


sys.meta_path.append(_OldNames)  # type: ignore[arg-type]
