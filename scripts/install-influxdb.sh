#!/bin/sh
# Provide a real influxd for the tests, without root and without changing the system.
# A machine that cannot have one is no error: the tests that need it say so themselves.
set -eu

tools="$(cd "$(dirname "$0")/.." && pwd)/.tools"
target="$tools/influxdb"

give_up() {
    echo "InfluxDB is not installed: $1. Put influxd 1.x on PATH to run its tests." >&2
    exit 0
}

runs() {
    "$1/usr/bin/influxd" version >/dev/null 2>&1
}

if command -v influxd >/dev/null || runs "$target"; then
    exit 0
fi
for program in apt-get dpkg-deb; do
    command -v "$program" >/dev/null || give_up "this machine has no $program"
done

mkdir -p "$tools" && work="$(mktemp -d "$tools/apt.XXXXXX")" || give_up "cannot write to $tools"
trap 'rm -rf "$work"' EXIT
trap 'exit 130' INT TERM
cd "$work"
mkdir -p lists/partial cache/archives/partial

# The system's sources and proxy still apply. Its update hooks do not: they write to system folders.
cat >apt.conf <<CONF
Dir::State::Lists "$work/lists";
Dir::Cache "$work/cache";
Acquire::Languages "none";
Acquire::Retries "2";
#clear APT::Update::Pre-Invoke;
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
CONF

# One broken source fails the update, though another may hold the package.
apt-get -qq -c apt.conf update >log 2>&1 || true
apt-get -qq -c apt.conf download influxdb >>log 2>&1 ||
    give_up "apt-get cannot fetch the package influxdb ($(grep -E '^(E|W):' log | sed -n '1p;$p' | uniq | tr '\n' ' '))"
dpkg-deb -x influxdb_*.deb unpacked || give_up "its package cannot be unpacked"
runs unpacked || give_up "the packaged influxd does not run on this machine"

rm -rf "$target"
mv unpacked "$target"
echo "Unpacked InfluxDB into .tools/influxdb"
