PYTHON ?= python3
BIN := .venv/bin

.PHONY: install install-grid demo test lint fuzz release-backup benchmark translations requirements

install: .venv/installed

.venv/installed: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	$(BIN)/python -m compileall -q apps marketportal
	touch $@

# pypowsybl, which reads grid models. The demo does without it.
install-grid: .venv/grid-installed

.venv/grid-installed: .venv/installed requirements-grid.txt
	$(BIN)/pip install --quiet --requirement requirements-grid.txt
	touch $@

demo: install
	exec $(BIN)/marketportal demo $(if $(PORT),--port $(PORT))

test: install-grid
	$(BIN)/pytest --numprocesses 2 --dist loadfile $(ARGS)

lint: install-grid
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	home=$$(mktemp -d) && trap 'rm -rf "$$home"' EXIT && \
		MARKETPORTAL_HOME=$$home $(BIN)/marketportal makemigrations --check --dry-run && \
		MARKETPORTAL_HOME=$$home $(BIN)/marketportal translations --check

# The long round of tests/fuzz, on the demo's data.
fuzz: install
	FUZZ_EFFORT=25 $(BIN)/pytest tests/fuzz $(ARGS)

# Stores this version's backup in tests/marketportal/releases. Run it just before a release.
release-backup: install
	home=$$(mktemp -d) && trap 'rm -rf "$$home"' EXIT && \
		env -u DATABASE_URL -u REDIS_URL MARKETPORTAL_HOME=$$home MARKETPORTAL_SECRET_KEY=invented \
		$(BIN)/python manage.py shell --no-imports --command 'from tests.support import release; release.store()'

benchmark: install
	$(BIN)/python -m benchmarks.gas_month $(ARGS)

# Updates the French catalogue of APP, or of every app. docs/translating.md has the steps.
translations: install
	$(BIN)/marketportal translations $(APP)

# Pins the newest versions that pyproject.toml allows.
requirements:
	env=$$(mktemp -d) && trap 'rm -rf "$$env"' EXIT && $(PYTHON) -m venv $$env && \
		$$env/bin/pip install --quiet '.[dev]' && \
		{ echo '# Made from pyproject.toml by `make requirements`.'; \
		  $$env/bin/pip freeze --exclude marketportal; } > requirements.txt && \
		$$env/bin/pip install --quiet --constraint requirements.txt '.[grid]' && \
		{ echo '# What the extra `grid` adds to requirements.txt. Made by `make requirements`.'; \
		  $$env/bin/pip freeze --exclude marketportal | grep -vxFf requirements.txt; } > requirements-grid.txt
