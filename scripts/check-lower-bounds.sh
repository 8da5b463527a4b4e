#!/bin/sh
# Install the oldest version of each direct dependency that pyproject.toml allows, into a fresh environment,
# and run a sample of the tests there with warnings as errors. Arguments name other tests instead.
set -eu

cd "$(dirname "$0")/.."
work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT
trap 'exit 130' INT TERM

"${PYTHON:-python3}" -m venv "$work/env"
python="$work/env/bin/python"
# Each bound becomes a pin, so one that cannot be met fails here, where a resolver would quietly go higher.
"$python" - >"$work/oldest.txt" <<'END'
import tomllib

with open("pyproject.toml", "rb") as file:
    project = tomllib.load(file)["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["cluster"]:
    assert ">=" in requirement, f"{requirement} has no lower bound"
    print(requirement.replace(">=", "=="))
END
"$python" -m pip install --quiet --disable-pip-version-check --only-binary :all: \
    --requirement "$work/oldest.txt" hypothesis jsonschema playwright pytest pytest-timeout

[ "$#" -gt 0 ] || set -- tests/cli tests/connectors tests/engine tests/files tests/report/test_report.py \
    tests/web/test_access.py tests/web/test_clients.py tests/web/test_openapi.py
PYTHONPATH="$PWD" "$python" -m pytest -q -W error "$@"
