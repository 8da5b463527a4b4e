#!/bin/sh
# Provide a real Chromium for the console's tests.
set -eu

program=chromium
target=chromium
advice="Put chromium on PATH to run the console's tests."

runs() {
    "$1/chromium" --version >/dev/null 2>&1
}

. "$(dirname "$0")/debian-package.sh"

# This fetches Chromium with those of its libraries that the system lacks, and installs nothing.
fetch install --download-only --no-install-recommends chromium fonts-dejavu-core
unpack cache/archives/*.deb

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
put_in_place
