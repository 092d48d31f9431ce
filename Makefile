# The first use of any target builds .venv from envs/. ARGS goes to Snakemake or to pytest.
PYTHON ?= python3
BIN = .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps

.PHONY: run install test lint docs bench pins floors snakemakes

run: install
	$(BIN)/snakemake $(ARGS)

install: .venv/installed

# The idle threads of OpenBLAS would spin, and take the cores from the other workers.
test: export OPENBLAS_THREAD_TIMEOUT = 4
test: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

# The manual as a site, in site/index.html. A broken link or anchor fails the build.
docs: .venv/installed-dev
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs . site

# DATA is a cohort of real nights.
DATA ?= ../shared/data/hugcdn
bench: .venv/installed-dev
	$(BIN)/python benchmarks/peers.py "$(DATA)" $(ARGS)
	$(if $(ARGS),,$(BIN)/python benchmarks/biomarkers.py "$(DATA)")

# After a change to the dependencies in pyproject.toml. Needs uv.
COMPILE = uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate
pins:
	$(COMPILE) pyproject.toml -o envs/requirements.txt
	$(COMPILE) pyproject.toml --extra dev -c envs/requirements.txt -o envs/requirements-dev.txt
	$(PYTHON) envs/derive_environment.py >envs/environment.yaml

# The tests, with the lowest version of each dependency that pyproject.toml allows. Needs uv.
FLOORS = .venv/floors
floors:
	uv venv --quiet --clear --python 3.11 $(FLOORS)
	uv pip install --quiet --python $(FLOORS) --resolution lowest-direct --editable .
	uv pip freeze --quiet --python $(FLOORS) --exclude-editable >$(FLOORS)/lowest.txt
	uv pip install --quiet --python $(FLOORS) --constraint $(FLOORS)/lowest.txt --editable '.[dev]'
	PATH="$(CURDIR)/$(FLOORS)/bin:$$PATH" pytest --numprocesses auto --dist loadfile \
		-W ignore::DeprecationWarning $(ARGS)

# The planner's tests, under the last patch of each Snakemake that the planner allows. Needs uv.
SNAKEMAKES = .venv/snakemakes
MINORS ?= 14 15 16 17 18 19 20 21 22 23 24 25 26 27
snakemakes:
	uv venv --quiet --clear --python 3.11 $(SNAKEMAKES)
	for minor in $(MINORS); do \
		uv pip install --quiet --python $(SNAKEMAKES) --editable . pytest pytest-xdist hypothesis \
			"snakemake==9.$$minor.*" && $(SNAKEMAKES)/bin/snakemake --version && \
		$(SNAKEMAKES)/bin/pytest -q $(or $(ARGS),tests/workflow/test_planner.py) || exit; \
	done

.venv/installed: envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 15) else "the pinned workflow needs Python 3.11 to 3.14; name it, as in: make run PYTHON=python3.12")'
	@echo "Installing into .venv, which takes a minute or two"
	$(PYTHON) -m venv .venv
	$(INSTALL) --requirement envs/requirements.txt
	$(INSTALL) --editable .
	$(BIN)/python -m compileall -q src
	touch $@

.venv/installed-dev: .venv/installed envs/requirements-dev.txt
	$(INSTALL) --requirement envs/requirements-dev.txt
	touch $@
