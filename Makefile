# Needs Python 3.11 or later, and nothing else. Pass Snakemake more with ARGS="fig6_frontier".
PYTHON ?= python3
CORES ?= 4
ARGS ?=

READY := .venv/installed
RUN := .venv/bin/python -m
# Snakemake needs a cache folder. Without a writable home, it gets one in the project.
SNAKEMAKE := cache="$${XDG_CACHE_HOME:-$$HOME/.cache}/snakemake"; \
	{ mkdir -p "$$cache" 2>/dev/null && test -w "$$cache"; } \
	|| export XDG_CACHE_HOME="$$PWD/.snakemake/cache"; $(RUN) snakemake

.PHONY: figures resume verify reference test test-slow lint benchmark lock

figures: $(READY)  # every table and figure, the audit and the report
	@$(SNAKEMAKE) $(ARGS) --cores $(CORES) --rerun-incomplete --quiet reason

resume: $(READY)  # after a run was killed; not while one is still going
	@$(SNAKEMAKE) --unlock $(ARGS)
	@$(MAKE) --no-print-directory figures

verify: $(READY)  # compare the last run with reference/
	@test -d results || $(MAKE) --no-print-directory figures
	@$(RUN) horizon_alloc.paper.reference

reference: figures  # accept this run as the reference
	@$(RUN) horizon_alloc.paper.reference --update

test: $(READY)
	$(RUN) pytest

test-slow: $(READY)  # whole pipelines, faults, installation, and Chromium if it is installed
	$(RUN) pytest -m slow

lint: $(READY)
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	PATH="$$PWD/.venv/bin:$$PATH" snakefmt --check Snakefile workflow

benchmark: $(READY)
	.venv/bin/python benchmarks/speed.py

lock:  # after changing dependencies in pyproject.toml; needs uv
	uv pip compile --quiet pyproject.toml --universal --python-version 3.11 --generate-hashes \
		--extra pipeline --extra slurm --extra dev --no-header --no-annotate \
		--output-file workflow/requirements.lock
	$(PYTHON) workflow/scripts/conda_environment.py > environment.yml

$(READY): workflow/requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(RUN) pip install --quiet --require-hashes --no-deps -r workflow/requirements.lock
	$(RUN) pip install --quiet --no-deps --no-build-isolation --editable .
	@touch $@
