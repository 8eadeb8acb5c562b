"""`python -m horizon_alloc.paper.reference` is `make verify`, for those without make."""

from horizon_alloc.pipeline.provenance.verify import main

if __name__ == "__main__":
    main()
