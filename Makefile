PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: install demo test test-slow lint bench install-check slurm-check

install: $(VENV)/.installed
demo: install
	$(BIN)/absorb fit sample_data/linde2015.csv --seed 1 -o results/demo --report --format table

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto -m "not slow"
test-slow: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto -m slow
lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: install
	$(BIN)/python -m benchmarks $(SECTIONS)
install-check:
	PYTHON=$(PYTHON) bash scripts/install-check.sh
slurm-check: install
	PATH="$(abspath $(BIN)):$$PATH" bash scripts/slurm-check.sh

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)
$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@
$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.installed
