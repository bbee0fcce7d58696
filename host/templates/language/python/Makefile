# Nothing has to be built. `make` is for sharing the plugin with people who have no Python engine.

SOURCE ?= {{plugin}}

$(basename {{plugin}}).wasm: $(wildcard *.py) .venv/bin/provebox-build
	.venv/bin/provebox-build {{role}} $(SOURCE) --output $@

.venv/bin/provebox-build:
	python3 -m venv .venv
	.venv/bin/pip install --quiet --disable-pip-version-check ./sdk
