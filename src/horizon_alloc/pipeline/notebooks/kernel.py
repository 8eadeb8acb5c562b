"""The kernel that runs a notebook for the workflow: ipykernel, made quicker to start."""

import gc
import sys
from typing import Any

if __name__ == "__main__":
    gc.set_threshold(100_000, 50)
    absent: Any = None
    sys.modules["debugpy"] = absent  # nothing attaches a debugger, and it is slow to load

    from ipykernel import kernelapp

    kernelapp.launch_new_instance()
