#!/usr/bin/env bash
# Installs what the tests need, Xvfb included, and runs them. Arguments go to pytest.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"

system_packages xvfb xauth "${QT_PACKAGES[@]}"
install_boresight "[test]"
cd "$ROOT"
on_screen "$BIN/python" -m pytest -q "$@"
