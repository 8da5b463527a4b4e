#!/bin/sh
# Install the last commit as a user would, into fresh environments outside the checkout, and run the demo:
# once from wheels with no package index, and once from a git URL. Started by root, the demo runs as nobody,
# if that user may run PYTHON.
set -eu

checkout="$(cd "$(dirname "$0")/.." && pwd)"
export PYTHON="${PYTHON:-python3}"
work="$(mktemp -d)"
demo=""
trap '[ -z "$demo" ] || kill "$demo" 2>/dev/null; rm -rf "$work"' EXIT
trap 'exit 130' INT TERM
chmod 755 "$work"
cd "$work"

as_user=""
if [ "$(id -u)" -eq 0 ]; then
    as_user="setpriv --reuid=nobody --regid=$(id -g nobody) --clear-groups"
    $as_user env "$("$PYTHON" -c 'import sys; print(sys._base_executable)')" -c '' 2>/dev/null || as_user=""
fi

fail() {
    cat log >&2
    echo "Installed from $route: $1" >&2
    exit 1
}

fetch() {
    curl --silent --show-error --fail --noproxy '*' "$url$1" || fail "$1 is not served"
}

# The page, and every file that the checkout's console has.
check_console() {
    url="$(sed -n 's/.*Serving on //p' log)"
    fetch / | grep -qi '<html' || fail "/ is not the console"
    git -C source/twin/web ls-files console | while read -r file; do
        fetch "/$file" >/dev/null
    done
}

check() {
    route="$1"
    shift
    "$PYTHON" -m venv "$route"
    "$route/bin/pip" install --quiet --disable-pip-version-check "$@"
    mkdir "$route/home"
    [ -z "$as_user" ] || chown nobody "$route/home"
    : >log
    (cd "$route/home" && exec $as_user env -i HOME="$PWD" "$work/$route/bin/twin" demo \
        --for 17h --set http.port=0 --json) >result 2>log &
    demo=$!
    until grep -q "Serving on" log; do
        kill -0 "$demo" 2>/dev/null || fail "the demo did not start"
        sleep 0.2
    done
    check_console
    user="$(ps -o user= -p "$demo")"
    wait "$demo" || fail "the demo failed"
    demo=""
    "$PYTHON" -c 'import json, sys; ran = json.load(sys.stdin); sys.exit(not (ran["writes"] and ran["kpis"]))' \
        <result || fail "the demo dosed nothing, or finished no cycle"
    echo "From $route, as $user: the console is served, and the demo gives $(tr -d ' \n' <result | cut -c1-60)..."
}

git clone --quiet "$checkout" source
source/deploy/bundle.sh "$work/bundle" >/dev/null
check wheels --no-index --find-links "$work/bundle" wastewater-twin
check git "git+file://$work/source"
