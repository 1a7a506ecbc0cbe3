#!/usr/bin/env bash
# Installs Boresight in .venv if need be, and starts it. Arguments go to `boresight`.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"

install_boresight
"$BIN/boresight" compile --background
if [ -n "${DISPLAY:-}${WAYLAND_DISPLAY:-}" ] || [ "${1:-}" = plot ]; then
    system_packages "${QT_PACKAGES[@]}" || true
fi
exec "$BIN/boresight" "$@"
