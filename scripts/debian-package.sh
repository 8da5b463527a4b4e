# Sourced by the scripts that unpack a Debian package into .tools, without root and without changing the system.
# They set `program`, `target` and `advice`, and define `runs FOLDER`. A machine that cannot have the program is
# no error: the tests that need it say so themselves.

tools="$(cd "$(dirname "$0")/.." && pwd)/.tools"

give_up() {
    echo "$program is not installed: $1. $advice" >&2
    exit 0
}

fetch() {
    apt-get -qq -c apt.conf "$@" >>log 2>&1 ||
        give_up "apt-get cannot fetch it ($(grep -E '^(E|W):' log | sed -n '1p;$p' | uniq | tr '\n' ' '))"
}

unpack() {
    for package in "$@"; do
        dpkg-deb -x "$package" unpacked || give_up "its packages cannot be unpacked"
    done
}

put_in_place() {
    runs unpacked || give_up "the packaged program does not run on this machine"
    rm -rf "${tools:?}/$target"
    mv unpacked "$tools/$target"
    echo "Unpacked $program into .tools/$target"
}

if command -v "$program" >/dev/null || runs "$tools/$target"; then
    exit 0
fi
for needed in apt-get dpkg-deb; do
    command -v "$needed" >/dev/null || give_up "this machine has no $needed"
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
