# Needs Python 3.11 or later, and nothing else. `make help` lists the targets.
PYTHON ?= python3
CORES ?= 4
ARGS ?=
# A folder's name stays text, even with a $ in it.
override OUTPUT := $(value OUTPUT)
export OUTPUT
# .venv comes without bytecode, so Python must be free to keep what it compiles.
unexport PYTHONDONTWRITEBYTECODE

READY := .venv/installed
# A .venv keeps its Python, unless PYTHON= names one of another version.
PREPARE := PYTHONPATH= $(PYTHON) workflow/scripts/make_venv.py \
	$(if $(filter-out file,$(origin PYTHON)),--this-python)
# Python looks in this checkout's source, then in .venv, and last along the user's PYTHONPATH.
LOCKED := .venv/bin/python -Ic 'import sys; print(*sys.path, sep=":")'
IN_VENV := PYTHONPATH="$$PWD/src$${PYTHONPATH:+:$$($(LOCKED)):$$PYTHONPATH}" .venv/bin/python
RUN := $(IN_VENV) -P -m
# Snakemake needs a cache folder. Without a writable home, it gets one in the project.
SNAKEMAKE := cache="$${XDG_CACHE_HOME:-$$HOME/.cache}/snakemake"; \
	{ mkdir -p "$$cache" 2>/dev/null && test -w "$$cache"; } \
	|| export XDG_CACHE_HOME="$$PWD/.snakemake/cache"; $(RUN) snakemake
FIGURES = $(SNAKEMAKE) $(ARGS) --cores $(CORES)

.PHONY: figures resume verify notebook clean help test test-slow lint reference benchmark lock
.PHONY: docs tutorial mutants audit-coverage $(READY)

figures: $(READY)  ## Make every table and figure, the audit and the report; ARGS go to Snakemake
	@$(FIGURES)

resume: $(READY)  ## Go on after a run was killed; not while one is still going
	@$(SNAKEMAKE) --unlock $(ARGS)
	@$(FIGURES)

verify: $(READY)  ## Check a run, and compare it with reference/; OUTPUT names its folder
	@test -n "$$OUTPUT" || test -d .snakemake || test -d results || { $(FIGURES); }
	@$(RUN) horizon_alloc.paper.reference $${OUTPUT:+-- "$$OUTPUT"}

notebook:  ## Open JupyterLab on this checkout; ARGS go to Jupyter
	@$(PREPARE) jupyter
	@PATH="$$PWD/.venv/bin:$$PATH" $(RUN) jupyterlab $(ARGS)

docs: figures .venv/with-docs  ## Build the manual and the report as a site; fail on a broken link or formula
	@NO_MKDOCS_2_WARNING=1 $(RUN) mkdocs build
	@echo "Open site/index.html"

clean:  ## Remove results/, site/ and the caches; keep figures/, variations/ and .venv
	rm -rf results site .snakemake .mypy_cache .pytest_cache .ruff_cache .hypothesis
	find src -name __pycache__ -type d -prune -exec rm -rf {} +

help:  ## Show this list
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-10s %s\n", $$1, $$2 }' Makefile

test: .venv/with-test-docs  ## Run the unit, property and documentation tests; ARGS go to pytest
	@$(RUN) pytest --numprocesses auto --dist worksteal $(ARGS)

test-slow: .venv/with-test-docs-browser  ## Test whole pipelines, faults and installation, and the report and manual in Chromium
	@$(RUN) pytest --numprocesses auto --dist worksteal -m slow $(ARGS)

lint: .venv/with-lint-docs  ## Run ruff, mypy and snakefmt
	@$(RUN) ruff check .
	@$(RUN) ruff format --check .
	@$(RUN) mypy
	@PATH="$$PWD/.venv/bin:$$PATH" $(RUN) snakefmt --check Snakefile workflow

reference: figures  ## Accept this run as the reference; then commit reference/, figures/ and docs/
	@$(RUN) horizon_alloc.paper.reference --update
	@$(RUN) horizon_alloc.pipeline.report.verdicts > docs/verdicts.md
	@cp figures/fig8_runtime.png docs/pictures/
	@$(FIGURES)

mutants: .venv/with-test-docs  ## Plant bugs, and count those that the audit and the tests catch; ARGS select some
	@$(IN_VENV) tests/mutants/run.py $(ARGS)

audit-coverage: .venv/with-test  ## List the branches of the paper's code that the audit never takes
	@$(IN_VENV) tests/mutants/audit_coverage.py

benchmark: $(READY)  ## Measure the library's speed
	@$(IN_VENV) benchmarks/speed.py

tutorial: $(READY)  ## Run the tutorial, and keep its outputs in the notebook
	@$(RUN) horizon_alloc.pipeline.notebooks.execution notebooks/tutorial.ipynb

lock:  ## Rewrite the locks and environment.yml after editing pyproject.toml; needs uv
	$(PYTHON) -B workflow/scripts/lock.py

$(READY):
	@$(PREPARE)

# Adds the tools that it names, each from its lock in workflow/locks/.
.venv/with-%: $(READY)
	@$(PREPARE) $(subst -, ,$*)
