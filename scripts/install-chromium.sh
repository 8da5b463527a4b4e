#!/bin/sh
# Provide a real Chromium for the console's tests, without root and without changing the system.
# A machine that cannot have one is no error: the tests that need it say so themselves.
set -eu

tools="$(cd "$(dirname "$0")/.." && pwd)/.tools"
target="$tools/chromium"

give_up() {
    echo "Chromium is not installed: $1. Put chromium on PATH to run the console's tests." >&2
    exit 0
}

runs() {
    "$1/chromium" --version >/dev/null 2>&1
}

if command -v chromium >/dev/null || runs "$target"; then
    exit 0
fi
for program in apt-get dpkg-deb; do
    command -v "$program" >/dev/null || give_up "this machine has no $program"
done

mkdir -p "$tools" && work="$(mktemp -d "$tools/apt.XXXXXX")" || give_up "cannot write to $tools"
trap 'rm -rf "$work"' EXIT
trap 'exit 130' INT TERM
cd "$work"
mkdir -p lists/partial cache/archives/partial unpacked

# The system's sources and proxy still apply. Its update hooks do not: they write to system folders.
cat >apt.conf <<CONF
Dir::State::Lists "$work/lists";
Dir::Cache "$work/cache";
Debug::NoLocking "true";
Acquire::Languages "none";
Acquire::Retries "2";
#clear APT::Update::Pre-Invoke;
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
CONF

# One broken source fails the update, though another may hold the packages.
apt-get -qq -c apt.conf update >log 2>&1 || true
# This fetches Chromium with those of its libraries that the system lacks, and installs nothing.
apt-get -qq -c apt.conf install --download-only --no-install-recommends chromium fonts-dejavu-core >>log 2>&1 ||
    give_up "apt-get cannot fetch the package chromium ($(grep -E '^(E|W):' log | sed -n '1p;$p' | uniq | tr '\n' ' '))"
for package in cache/archives/*.deb; do
    dpkg-deb -x "$package" unpacked || give_up "its packages cannot be unpacked"
done

cat >unpacked/fonts.conf <<'FONTS'
<fontconfig>
  <dir>/usr/share/fonts</dir>
  <dir prefix="relative">usr/share/fonts</dir>
  <cachedir prefix="xdg">fontconfig</cachedir>
  <include ignore_missing="yes">/etc/fonts/conf.d</include>
</fontconfig>
FONTS
cat >unpacked/chromium <<'LAUNCHER'
#!/bin/sh
here="$(cd "$(dirname "$0")" && pwd)"
for folder in "$here"/lib/*-linux-gnu* "$here"/usr/lib/*-linux-gnu* "$here"/usr/lib/*-linux-gnu*/pulseaudio; do
    LD_LIBRARY_PATH="$folder${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
done
export LD_LIBRARY_PATH FONTCONFIG_FILE="$here/fonts.conf"
exec "$here/usr/lib/chromium/chromium" "$@"
LAUNCHER
chmod +x unpacked/chromium
runs unpacked || give_up "the packaged Chromium does not run on this machine"

rm -rf "$target"
mv unpacked "$target"
echo "Unpacked Chromium into .tools/chromium"
