"""How commands and pipeline jobs end on bad input: one message, and no traceback."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from horizon_alloc._notes import Edge, message_of, worded

_ENDED_BY_PIPE = 141  # the status of a program that SIGPIPE has ended


@contextmanager
def plain_errors(edge: Edge = "config") -> Iterator[None]:
    """Turn a ValueError, an OSError or a lack of memory into a message and exit status 1."""
    try:
        try:
            yield
        finally:
            if sys.stdout:
                sys.stdout.flush()  # at exit, it would be too late to catch a failure
    except BrokenPipeError:  # the reader, such as `head`, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        sys.exit(_ENDED_BY_PIPE)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        sys.exit(f"error: {where}{error.strerror or error}")
    except ValueError as error:
        sys.exit(f"error: {worded(message_of(error), edge)}")
    except MemoryError:
        sys.exit("error: this machine has too little memory for the task")
