PYTHON ?= $(shell python3.11 -c "" 2>/dev/null && echo python3.11 || echo python3)
BIN := .venv/bin
# uv installs into .venv, and trusts the certificates that the system does.
UV := VIRTUAL_ENV=.venv UV_SYSTEM_CERTS=1 $(BIN)/uv
APP_ENV := build/app-env
PINNED := --constraints packaging/constraints.txt
# The tests have Luna read our exports. It asks for pandas<3, but what they use of it runs on ours.
LUNA := lunapi==1.7.0

.PHONY: demo test lint setup wheel check-install platforms app benchmarks

demo: setup
	$(BIN)/sleep-scorer demo

# The workers already fill the cores, so threads within each only wait for one another.
test: lint
	OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

lint: setup
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/lint-imports
	$(BIN)/mypy

setup: .venv/installed
	@$(BIN)/python packaging/qt_libraries.py
	@$(BIN)/python -m compileall -q scorer_app

.venv/installed: Makefile pyproject.toml packaging/constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv
	$(UV) pip install --quiet --compile-bytecode $(PINNED) --group dev --editable .
	$(UV) pip install --quiet --no-deps --only-binary :all: $(LUNA) || echo "Luna's tests will be skipped."
	touch $@

wheel: setup
	$(UV) build --quiet --wheel --clear

check-install: wheel
	$(UV) run --no-project packaging/check_install.py dist/*.whl

platforms: setup
	UV_SYSTEM_CERTS=1 $(BIN)/python packaging/platforms.py

app: $(APP_ENV)/installed
	@$(APP_ENV)/bin/python packaging/qt_libraries.py
	$(APP_ENV)/bin/pyinstaller --noconfirm --log-level WARN packaging/sleep-scorer.spec

# An environment of its own, so that nothing of the tests' is shipped.
$(APP_ENV)/installed: Makefile pyproject.toml packaging/constraints.txt packaging/app-overrides.txt
	$(PYTHON) -m venv --clear $(APP_ENV)
	$(APP_ENV)/bin/python -m pip install --quiet uv
	VIRTUAL_ENV=$(APP_ENV) UV_SYSTEM_CERTS=1 $(APP_ENV)/bin/uv pip install --quiet $(PINNED) \
		--overrides packaging/app-overrides.txt --group packaging --editable .
	touch $@

benchmarks: setup
	$(BIN)/python -m benchmarks
