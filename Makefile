# `make demo` and `make test` each work in a fresh clone. The README has the same steps for pip.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo docs test test-oldest lint

demo: .venv/installed
	$(BIN)/streamgeo study studies/demo.toml --out demo --overwrite

docs: .venv/installed-dev
	$(BIN)/mkdocs build --strict

test: .venv/installed-dev
	$(BIN)/python -m pytest -n 2 --dist loadfile
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest tests/engine/test_properties.py -k identical

# A second environment, with every dependency at its lower bound in pyproject.toml.
test-oldest: .venv/installed-dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv-oldest
	$(BIN)/python .ci/oldest_versions.py > .venv-oldest/versions.txt
	$(BIN)/uv pip install --quiet --python .venv-oldest -c .venv-oldest/versions.txt -e ".[dev]"
	$(BIN:.venv/%=.venv-oldest/%)/python -m pytest -n 2 --dist loadfile @.ci/oldest_tests.txt

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/installed-dev: pyproject.toml .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@ .venv/installed
