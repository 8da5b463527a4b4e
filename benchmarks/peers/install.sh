#!/bin/sh
# Installs the peers under .tools/peers, one environment each. The pins are for Python 3.11.
set -eu
cd "$(dirname "$0")/../.."

install() {
    folder=".tools/peers/$1"
    shift
    "${PYTHON:-python3}" -m venv "$folder"
    "$folder/bin/python" -m pip install --quiet "$@" || { rm -r "$folder"; exit 1; }
}

install bsm2-python bsm2-python==0.0.16 numba==0.68.1 numpy==2.4.6 scipy==1.17.1
install aquakin aquakin==0.1.0 jax==0.10.2 jaxlib==0.10.2 diffrax==0.7.2 equinox==0.13.8 numpy==2.4.6
