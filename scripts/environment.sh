# Sourced by the other scripts: installs what is missing and makes the checkout importable.
set -euo pipefail
ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cd "$ROOT"

install_debian_packages() {
    local missing=() package sudo=""
    for package in "$@"; do
        [ "$(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    [ "$(id -u)" = 0 ] || sudo=sudo
    echo "Installing ${missing[*]}"
    $sudo apt-get update -qq
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

install_requirements() {
    local stamp=".venv/installed-$(basename "$1")"
    cmp -s "$1" "$stamp" && return 0
    "$PYTHON" -m pip install --quiet --requirement "$1"
    cp "$1" "$stamp"
}

prepare_for_tests() {
    export OPENBLAS_NUM_THREADS=1  # each core has a process of its own
    unset PYTHONDONTWRITEBYTECODE  # else each of the many processes compiles the plugin anew
}

# The wheels of numpy, rasterio and pyproj would bring a second GDAL and PROJ, so they come from Debian.
install_debian_packages qgis qgis-providers python3-qgis python3-gdal python3-venv python3-numpy \
    python3-scipy python3-pyproj python3-shapely python3-rasterio python3-matplotlib libopenblas0 \
    fonts-dejavu-core

# QGIS's bindings belong to the system Python, which need not be the first on PATH.
PYTHON="$ROOT/.venv/bin/python"
"$PYTHON" -c 'import pip' 2>/dev/null || /usr/bin/python3 -m venv --clear --system-site-packages .venv

# The package is called plumbline whatever the checkout's folder is called.
SCRATCH=$(mktemp -d)
trap 'rm -rf "$SCRATCH"' EXIT
mkdir "$SCRATCH/plugins"
ln -s "$ROOT" "$SCRATCH/plugins/plumbline"
export PYTHONPATH="$SCRATCH/plugins"
export QGIS_CUSTOM_CONFIG_PATH="$SCRATCH/profile"
export PROJ_DATA=/usr/share/proj  # pyproj does not find it from a venv
export QT_QPA_PLATFORM=offscreen
export XDG_RUNTIME_DIR="${XDG_RUNTIME_DIR:-$SCRATCH}"
