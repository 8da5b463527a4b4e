#!/bin/sh
# Installs axe-core, which checks the console's accessibility in the tests, into the ignored folder .tools/axe.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
wanted="$root/tests/web/axe/package.json"
folder="$root/.tools/axe"

if ! command -v npm >/dev/null 2>&1; then
    echo "npm is missing, so axe-core is not installed."
    exit 0
fi
if [ -d "$folder/node_modules/axe-core" ] && cmp -s "$wanted" "$folder/installed.json"; then
    exit 0
fi

echo "Installing axe-core"
mkdir -p "$folder"
rm -f "$folder/installed.json"
cp "$wanted" "$folder/package.json"
(cd "$folder" && npm install --no-package-lock --no-audit --no-fund --ignore-scripts --loglevel=error)
# Written last, so that an interrupted install is repeated.
cp "$wanted" "$folder/installed.json"
