# Every target sets up what it needs, inside the checkout. PYTHON must be 3.10 or later.
PYTHON ?= python3
VENV ?= .venv
ANSIBLE_CORE ?= ansible-core>=2.16
TACKER_VENV ?= .venv-tacker
BIN := $(abspath $(VENV))/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# The tests marked large need 9 GB of disk. PYTEST_ARGS= runs them too.
PYTEST_ARGS ?= -m "not large and not slow"
PYTEST = CSAR_TACKER_PYTHON=$(abspath $(TACKER_VENV))/bin/python $(BIN)/python -m pytest -n auto --dist loadgroup $(PYTEST_ARGS)
DEMO := build/demo
PLAY := $(BIN)/ansible-playbook -e @docs/examples/demo.yml

export PATH := $(BIN):$(PATH)

.PHONY: demo test test-all lint sanity docs bench fuzz clean

# The link makes the checkout an installed collection for this environment's Ansible.
$(VENV)/.runtime: requirements.txt
	$(PYTHON) -m venv $(VENV)
	$(PIP) '$(ANSIBLE_CORE)' -r requirements.txt
	namespace="$$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')/ansible_collections/nfv" && \
		mkdir -p "$$namespace" && ln -sfn "$(CURDIR)" "$$namespace/csar"
	touch $@

$(VENV)/.test: $(VENV)/.runtime tests/requirements.txt
	$(PIP) -r tests/requirements.txt
	touch $@

$(VENV)/.lint: $(VENV)/.test tests/requirements-lint.txt
	$(PIP) -r tests/requirements-lint.txt
	touch $@

$(TACKER_VENV)/.installed: tests/tacker/constraints.txt
	$(PYTHON) -m venv $(TACKER_VENV)
	$(TACKER_VENV)/bin/python -m pip install --quiet --disable-pip-version-check -c tests/tacker/constraints.txt tacker
	touch $@

$(VENV)/.judges: $(VENV)/.test tests/requirements-judges.txt
	$(PIP) -r tests/requirements-judges.txt
	touch $@

$(TACKER_VENV)/.keystone: $(TACKER_VENV)/.installed
	$(TACKER_VENV)/bin/python -m pip install --quiet --disable-pip-version-check -c tests/tacker/constraints.txt keystone
	touch $@

$(DEMO)/keys/root.pem: | $(VENV)/.runtime
	$(BIN)/python docs/examples/demo_ca.py $(DEMO)/keys

demo: $(VENV)/.runtime $(DEMO)/keys/root.pem
	$(PLAY) nfv.csar.release
	$(PLAY) nfv.csar.release -e @docs/examples/cnf.yml
	$(BIN)/python docs/examples/next_release.py $(DEMO)/relay-1.1
	$(PLAY) nfv.csar.release -e @docs/examples/cnf.yml -e release_src=$(DEMO)/relay-1.1
	$(PLAY) nfv.csar.preflight
	@printf 'The packages are in $(DEMO)/published. Open $(DEMO)/reports/preflight.html in a browser.\n'

test: $(VENV)/.test $(TACKER_VENV)/.installed
	$(PYTEST)

# Also the slow tests, and those that Keystone, Helm and OpenBao judge.
test-all: PYTEST_ARGS = -m "not large"
test-all: $(VENV)/.judges $(TACKER_VENV)/.keystone
	$(PYTEST)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/ansible-lint --offline

sanity: $(VENV)/.lint
	tests/tools/sanity.sh

docs: $(VENV)/.test
	$(BIN)/python -m tests.tools.rules_page > docs/rules.md
	$(BIN)/python -m tests.tools.role_variables
	$(BIN)/python -m tests.tools.interface > tests/project/interface.txt

bench: $(VENV)/.test
	$(BIN)/python -m tests.bench $(BENCH_ARGS)

fuzz: $(VENV)/.test
	$(PIP) atheris
	$(BIN)/python -m tests.fuzz $(FUZZ_ARGS)

clean:
	rm -rf build .venv* .ansible .hypothesis .mypy_cache .pytest_cache .ruff_cache
