# Sourced by the other scripts: the virtual environment and the system packages.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
BIN=$ROOT/.venv/bin
case $(uname) in MINGW* | MSYS*) BIN=$ROOT/.venv/Scripts ;; esac

# Debian's names for what Qt and OpenGL need.
QT_PACKAGES=(
    libgl1 libegl1 libopengl0 libglx-mesa0 libgl1-mesa-dri libglib2.0-0 libdbus-1-3 libfontconfig1
    libx11-xcb1 libxkbcommon-x11-0 fonts-dejavu-core
    libxcb-{cursor0,glx0,icccm4,image0,keysyms1,randr0,render-util0,shape0,shm0,sync1,util1,xfixes0,xkb1}
)

say() { echo "boresight: $*" >&2; }

is_installed() {
    [[ $(dpkg-query -W -f '${Status}\n' "$1" "$1t64" 2>/dev/null) == *"install ok installed"* ]]
}

# Installs those that are missing if that needs no password; otherwise names them and fails.
system_packages() {
    [ "$(uname)" = Linux ] || return 0
    if ! command -v dpkg-query >/dev/null; then
        say "if something is missing, install your system's equivalents of Debian's: $*"
        return 0
    fi
    local missing=() as_root=() package
    for package; do is_installed "$package" || missing+=("$package"); done
    [ ${#missing[@]} -gt 0 ] || return 0
    [ "$(id -u)" = 0 ] || as_root=(sudo -n)
    if "${as_root[@]}" true 2>/dev/null; then
        say "installing system packages: ${missing[*]}"
        "${as_root[@]}" apt-get update -qq >&2 || true
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null && return 0
    fi
    say "system packages are missing; install them with: sudo apt-get install ${missing[*]}"
    return 1
}

find_python() {
    local name
    for name in "${PYTHON:-python3}" python3.13 python3.12 python3.11 python; do
        if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$name"
            return 0
        fi
    done
    say "Python 3.11 or later is needed"
    return 1
}

# Makes .venv and installs Boresight there, with the extras given as "[test]", if any.
install_boresight() {
    local extras=${1:-} python stamp
    if ! "$BIN/python" -m pip --version >/dev/null 2>&1; then
        python=$(find_python)
        "$python" -c 'import ensurepip' 2>/dev/null || system_packages python3-venv
        say "making a virtual environment in $ROOT/.venv"
        "$python" -m venv --clear "$ROOT/.venv"
    fi
    stamp=$ROOT/.venv/installed${extras//[][,]/-}
    if ! cmp -s "$ROOT/pyproject.toml" "$stamp"; then
        say "installing Boresight$extras with numpy, scipy, numba, PySide6 and the rest (about 700 MB)"
        "$BIN/python" -m pip install -q --disable-pip-version-check -e "$ROOT$extras" >&2
        "$BIN/python" -m compileall -q "$ROOT/engine" "$ROOT/app" >&2
        cp "$ROOT/pyproject.toml" "$stamp"
    fi
}

# Runs a command on a screen of its own, where there is Xvfb.
on_screen() {
    if [ "$(uname)" = Linux ]; then
        env -u WAYLAND_DISPLAY QT_QPA_PLATFORM=xcb xvfb-run -a -s '-screen 0 1600x1000x24' "$@"
    else
        "$@"
    fi
}
