#!/bin/sh
# Installs node-opcua, which the tests' stand-in PLC needs, into the ignored folder .tools/plc.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
wanted="$root/tests/standin_plc/package.json"
folder="$root/.tools/plc"

if ! command -v node >/dev/null 2>&1 || ! command -v npm >/dev/null 2>&1; then
    echo "node or npm is missing, so the stand-in PLC is not installed. Its tests need Node.js 20 or later."
    exit 0
fi
if [ -d "$folder/node_modules/node-opcua" ] && cmp -s "$wanted" "$folder/installed.json"; then
    exit 0
fi

echo "Installing node-opcua for the stand-in PLC"
mkdir -p "$folder"
rm -f "$folder/installed.json"
cp "$wanted" "$folder/package.json"
(cd "$folder" && npm install --no-package-lock --no-audit --no-fund --loglevel=error)
# Written last, so that an interrupted install is repeated.
cp "$wanted" "$folder/installed.json"
