#!/bin/sh
# Installs what FOLDER/package.json asks for into the ignored folder .tools/NAME: install-node-package.sh NAME FOLDER
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
folder="$root/.tools/$1"
wanted="$root/$2/package.json"

if ! command -v node >/dev/null 2>&1 || ! command -v npm >/dev/null 2>&1; then
    echo "node or npm is missing, so the packages of $2 are not installed. They need Node.js 20 or later."
    exit 0
fi
if [ -d "$folder/node_modules" ] && cmp -s "$wanted" "$folder/installed.json"; then
    exit 0
fi

echo "Installing the packages of $2"
mkdir -p "$folder"
rm -f "$folder/installed.json"
cp "$wanted" "$folder/package.json"
(cd "$folder" && npm install --no-package-lock --no-audit --no-fund --ignore-scripts --loglevel=error)
# Written last, so that an interrupted install is repeated.
cp "$wanted" "$folder/installed.json"
