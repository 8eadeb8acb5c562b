"""The name under which notebooks import `Notebook`."""

from horizon_alloc.pipeline.notebooks.notebook import Notebook

__all__ = ["Notebook"]
