PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The lower bounds are those of the oldest Python: later ones need later libraries.
OLDEST_PYTHON ?= python3.11
LOWEST_VENV ?= .venv-lowest

.PHONY: install demo serve test test-slow test-lowest lint check-js types bench install-check slurm-check

install: $(VENV)/.installed
demo: install
	$(BIN)/absorb fit sample_data/linde2015.csv --seed 1 -o results/demo --report --format table
	$(BIN)/absorb review sample_data/depression_review.toml -o results/demo-review --report --format table
serve: install
	$(BIN)/absorb serve

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto -m "not slow"
test-slow: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto --dist=load -m slow $(SLOW_TESTS)
test-lowest: $(LOWEST_VENV)/.installed-lowest
	$(LOWEST_VENV)/bin/pytest -n auto -m "not slow"
lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
check-js: node_modules/.package-lock.json
	npm run --silent lint
	npm run --silent test
types: $(VENV)/.installed
	$(BIN)/python scripts/page_types.py

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks $(SECTIONS) $(OPTIONS)
install-check:
	PYTHON=$(PYTHON) bash scripts/install-check.sh
slurm-check: install
	PATH="$(abspath $(BIN)):$$PATH" bash scripts/slurm-check.sh

node_modules/.package-lock.json: package.json package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund
$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)
$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@
$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.installed
$(VENV)/.installed-bench: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[bench]"
	touch $@ $(VENV)/.installed
$(LOWEST_VENV)/.installed-lowest: pyproject.toml scripts/lowest_versions.py
	$(OLDEST_PYTHON) -m venv $(@D)
	$(@D)/bin/python scripts/lowest_versions.py >$(@D)/constraints.txt
	$(@D)/bin/pip install --quiet --constraint $(@D)/constraints.txt --editable ".[dev]"
	touch $@
