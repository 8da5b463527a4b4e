#!/bin/sh
# Provide a real influxd for the tests.
set -eu

program=influxd
target=influxdb
advice="Put influxd 1.x on PATH to run its tests."

runs() {
    "$1/usr/bin/influxd" version >/dev/null 2>&1
}

. "$(dirname "$0")/debian-package.sh"

fetch download influxdb
unpack influxdb_*.deb
put_in_place
