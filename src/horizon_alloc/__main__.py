"""`python -m horizon_alloc` is the command line."""

from horizon_alloc.cli import main

if __name__ == "__main__":
    main()
