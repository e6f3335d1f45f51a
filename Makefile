PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: install install-lint install-ci install-oldest demo test test-slurm lint dist

install: $(VENV)/.installed-test

install-lint: $(VENV)/.installed-lint

# Both of the above, in a third of pip's time. Byte code is written on all cores, and not for the
# libraries' own tests or the parts of Ray that we never import.
install-ci: | $(BIN)/pip
	$(BIN)/pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --editable '.[test,lint]'
	-$(BIN)/python -m compileall -qq -j 0 -x '/site-packages/(.*/tests|ray/(data|llm|rllib|serve|train|tune))/' $(VENV)/lib
	@touch $(VENV)/.installed $(VENV)/.installed-test $(VENV)/.installed-lint

# The lower bounds of pyproject.toml. Then: make test VENV=.venv-oldest
install-oldest:
	$(MAKE) install VENV=.venv-oldest PINS="$(shell sed -n 's/^    "\(.*\)>=\(.*\)",$$/\1==\2/p' pyproject.toml)"

demo: $(VENV)/.installed
	$(BIN)/racing run configs/tsp-tune.yaml

# The tests start hundreds of interpreters, each of which would compile racing anew wherever Python
# is told to write no byte code. A third of their time is waiting, so there are two workers a core.
test: $(VENV)/.installed-test
	$(BIN)/python -m compileall -q racing stats benchmarks examples
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 4 --dist loadfile --no-loadscope-reorder \
		-m "not benchmark_harness" $(ARGS)

# Needs root, and Debian's iproute2, munge, slurm-client, slurmctld and slurmd. The daemons get
# loopback alone, on which Slurm resolves nothing without a second address, and end with the tests.
test-slurm: $(VENV)/.installed-test
	RACING_TEST_SLURM=1 unshare --net --mount --pid --fork --kill-child --mount-proc sh -ec \
		'ip link set lo up; ip addr add 127.0.0.2/8 dev lo; "$$@"; exit' sh $(BIN)/pytest tests/slurm $(ARGS)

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
