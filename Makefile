PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: install install-oldest demo test lint dist

install: $(VENV)/.installed-test

# The lower bounds of pyproject.toml. Then: make test VENV=.venv-oldest
install-oldest:
	$(MAKE) install VENV=.venv-oldest PINS="$(shell sed -n 's/^    "\(.*\)>=\(.*\)",$$/\1==\2/p' pyproject.toml)"

demo: $(VENV)/.installed
	$(BIN)/racing run configs/tsp-tune.yaml

test: $(VENV)/.installed-test
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

dist: $(VENV)/.installed-test
	$(BIN)/hatchling build

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "racing needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]' $(PINS)
	@touch $@ $(VENV)/.installed
