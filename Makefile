PYTHON ?= $(shell python3.11 -c "" 2>/dev/null && echo python3.11 || echo python3)
BIN := .venv/bin
# uv installs into .venv, and trusts the certificates that the system does.
UV := VIRTUAL_ENV=.venv UV_SYSTEM_CERTS=1 $(BIN)/uv
PINNED := --constraints packaging/constraints.txt

.PHONY: demo test lint setup wheel check-install app benchmarks

demo: setup
	$(BIN)/sleep-scorer demo

test: lint
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

lint: setup
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/lint-imports
	$(BIN)/mypy

setup: .venv/installed
	@$(BIN)/python packaging/qt_libraries.py

.venv/installed: pyproject.toml packaging/constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv
	$(UV) pip install --quiet --compile-bytecode $(PINNED) --group dev --editable .
	touch $@

wheel: setup
	$(UV) build --quiet --wheel --clear

check-install: wheel
	$(UV) run --no-project packaging/check_install.py dist/*.whl

app: setup
	$(UV) pip install --quiet $(PINNED) --group packaging
	$(BIN)/pyinstaller --noconfirm --log-level WARN packaging/sleep-scorer.spec

benchmarks: setup
	$(BIN)/python -m benchmarks
