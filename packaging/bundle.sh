#!/usr/bin/env bash
# Builds the standalone folder dist/boresight.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"

system_packages binutils "${QT_PACKAGES[@]}"
install_boresight "[bundle]"
cd "$ROOT"
"$BIN/python" -m PyInstaller --noconfirm --log-level WARN packaging/boresight.spec
say "built $ROOT/dist/boresight"
