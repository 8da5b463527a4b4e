#!/bin/sh
# Gather the twin and all that it needs as wheels, for a machine with no internet: deploy/bundle.sh FOLDER
# Run it on the same operating system, processor type and Python version as that machine has.
set -eu

folder="${1:?name the folder to fill}"
checkout="$(cd "$(dirname "$0")/.." && pwd)"

"${PYTHON:-python3}" -m pip wheel --quiet --disable-pip-version-check \
    --constraint "$checkout/requirements.txt" --wheel-dir "$folder" "$checkout"
cd "$folder"
sha256sum -- *.whl >SHA256SUMS
echo "Carry $folder over, and there run: pip install --no-index --find-links FOLDER wastewater-twin"
