# Needs only Python 3.11+ and make: uv goes into .uv, and the locked environment into .venv.
PYTHON ?= python3
STUDY ?= data/cooling_loop.toml
# A folder of third-party Open-PSA models. Without it, the tests that need them are skipped.
MODELS ?=

UV := .uv/bin/uv
BIN := .venv/bin
READY := .venv/.synced
LOCK := requirements.lock
# A universal lock: versions, markers and hashes for every platform, and no address.
COMPILE := $(UV) pip compile --quiet pyproject.toml --universal --generate-hashes --all-extras \
	--group dev --group docs --group teaching --group benchmark --python-version 3.11 \
	--custom-compile-command "make lock"

.PHONY: campaign plan test quick lint docs lab figures handouts lock check-lock

campaign: $(READY)
	@$(BIN)/reliabkit campaign "$(STUDY)" --rule table

plan: STUDY = data/thesis.toml
plan: $(READY)
	@echo "== With the thesis's rule and bound =="
	@$(BIN)/reliabkit plan "$(STUDY)" --method bier --bound thesis --validate --seed 1
	@echo
	@echo "== The least-cost plan for a bound that holds its confidence =="
	@$(BIN)/reliabkit plan "$(STUDY)" --validate --seed 1

test: $(READY)
	$(BIN)/pytest -n 2 --dist loadscope --nbval --nbval-current-env --nbval-cell-timeout=300 \
		tests notebooks $(if $(MODELS),--models="$(MODELS)")

# A sample of every part of the package, for use between commits.
quick: $(READY)
	$(BIN)/pytest -q -n 2 --dist loadscope $$(cat tests/quick.txt)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY)
	$(BIN)/python -m tools.site

lab: $(READY)
	$(BIN)/jupyter lab notebooks/00_start_here.ipynb

figures: $(READY)
	$(BIN)/python -m tools.notebooks figures

handouts: $(READY)
	$(BIN)/python -m tools.handouts

# Follows pyproject.toml, and keeps every version that still fits. UPGRADE=NAME moves one package.
lock: | $(UV)
	$(COMPILE) $(if $(UPGRADE),--upgrade-package "$(UPGRADE)") --output-file $(LOCK)

check-lock: | $(UV)
	@cp $(LOCK) .uv/fresh.lock
	@$(COMPILE) --output-file .uv/fresh.lock
	@grep -o '^[^ #]\{1,\}' .uv/fresh.lock > .uv/fresh.versions
	@grep -o '^[^ #]\{1,\}' $(LOCK) | diff - .uv/fresh.versions \
		|| { echo "$(LOCK) does not match pyproject.toml: run 'make lock'." >&2; exit 1; }

$(UV):
	$(PYTHON) -m venv .uv
	.uv/bin/python -m pip install --quiet --disable-pip-version-check "uv>=0.8"

$(READY): pyproject.toml $(LOCK) | $(UV)
	@test -x $(BIN)/python || $(UV) venv --quiet --allow-existing --python .uv/bin/python .venv
	$(UV) pip install --quiet --compile-bytecode --python $(BIN)/python --constraints $(LOCK) \
		--editable ".[notebook,dask]" --group dev --group docs --group teaching
	@touch $@
