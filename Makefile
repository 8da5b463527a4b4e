PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
BUILD_SITE := $(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs . site

.PHONY: install tools demo test install-check docs pictures validate bench drills deploy-check lower-bounds
.NOTPARALLEL:

# `make demo` on its own leaves out the development tools.
ifeq ($(MAKECMDGOALS),demo)
install: .venv/runtime.installed
else
install: .venv/dev.installed
endif

demo: install
	exec $(BIN)/twin demo

tools:
	scripts/install-influxdb.sh
	scripts/install-chromium.sh
	scripts/install-node-package.sh plc tests/standin_plc
	scripts/install-node-package.sh axe tests/web/axe

# The tests start many processes. Under PYTHONDONTWRITEBYTECODE, each would compile the source anew.
test: install tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BUILD_SITE)
	$(BIN)/python -m compileall -q connectors controllers twin
	$(BIN)/pytest -n 3 --dist worksteal

install-check:
	PYTHON=$(PYTHON) scripts/check-install.sh

docs: install
	$(BIN)/python -m scripts.reference
	$(BUILD_SITE)
	@echo "Open site/index.html"

pictures: install tools
	$(BIN)/python -m scripts.draw_gallery
	$(BIN)/python -m scripts.plot_trickling_filter

validate: install tools
	$(BIN)/pytest -m slow

drills: install tools
	$(BIN)/python -m tests.drills

bench: install
	$(BIN)/python -m benchmarks

# With CI set, a program that is missing fails its check instead of skipping it.
deploy-check: install tools
	CI=true $(BIN)/pytest -m '' tests/deploy

lower-bounds: tools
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
