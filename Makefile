PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: install demo test validate bench drills deploy-check lower-bounds
.NOTPARALLEL:

# `make demo` on its own leaves out the development tools.
ifeq ($(MAKECMDGOALS),demo)
install: .venv/runtime.installed
else
install: .venv/dev.installed
endif

demo: install
	exec $(BIN)/twin demo

# The tests start many processes. Under PYTHONDONTWRITEBYTECODE, each would compile the source anew.
test: install
	scripts/install-influxdb.sh
	scripts/install-plc.sh
	scripts/install-chromium.sh
	scripts/install-axe.sh
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m compileall -q connectors controllers twin
	$(BIN)/pytest -n 3 --dist worksteal

validate: install
	$(BIN)/pytest -m slow

drills: install
	scripts/install-influxdb.sh
	scripts/install-plc.sh
	$(BIN)/python -m tests.drills

bench: install
	$(BIN)/python -m benchmarks

# With CI set, a program that is missing fails its check instead of skipping it.
deploy-check: install
	scripts/install-influxdb.sh
	CI=true $(BIN)/pytest -m '' tests/deploy

lower-bounds:
	scripts/install-influxdb.sh
	scripts/install-plc.sh
	PYTHON=$(PYTHON) scripts/check-lower-bounds.sh

# pip comes last in a new environment, so one that was left half made is made again.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Python 3.11 or later is needed; name it, as in: make PYTHON=python3.12" >&2; exit 1; }
	$(PYTHON) -m venv .venv

.venv/runtime.installed: requirements.txt pyproject.toml | $(BIN)/pip
	$(PIP) --constraint requirements.txt --editable .
	@touch $@

.venv/dev.installed: requirements.txt pyproject.toml | $(BIN)/pip
	$(PIP) --requirement requirements.txt --editable '.[dev]'
	@touch .venv/runtime.installed $@
