#!/usr/bin/env bash
# Installs what the tests need, Xvfb included, and runs them. Arguments go to pytest.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"

system_packages xvfb xauth "${QT_PACKAGES[@]}"
install_boresight "[test]"
cd "$ROOT"
"$BIN/boresight" compile >&2 # or both processes would compile every kernel
options=(-q -n 2 --dist worksteal)
# Each process gets a screen of its own, since windows that share one take each other's keys.
[ "$(uname)" != Linux ] || options+=(-o xvfb_width=1600 -o xvfb_height=1000 -o xvfb_colordepth=24)
on_screen "$BIN/python" -m pytest "${options[@]}" "$@"
