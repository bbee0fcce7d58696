{{plugin}}: $(wildcard *.py) .venv/bin/provebox-build
	.venv/bin/provebox-build {{role}} {{role}}.py --output $@

.venv/bin/provebox-build:
	python3 -m venv .venv
	.venv/bin/pip install --quiet --disable-pip-version-check ./sdk
