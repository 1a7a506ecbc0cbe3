#!/usr/bin/env bash
# Gives this user's Linux desktop a launcher, the icon and the .nec file type.
# The argument is the boresight-gui to start; by default, that of .venv.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"

program=$(realpath -e "${1:-$BIN/boresight-gui}")
data=${XDG_DATA_HOME:-$HOME/.local/share}
install -Dm644 "$ROOT/resources/boresight_resources/icons/boresight.svg" -t "$data/icons/hicolor/scalable/apps"
install -Dm644 "$ROOT/packaging/boresight-nec.xml" -t "$data/mime/packages"
mkdir -p "$data/applications"
entry=$(<"$ROOT/packaging/boresight.desktop")
echo "${entry/Exec=boresight-gui/Exec=\""$program"\"}" >"$data/applications/boresight.desktop"
if command -v update-mime-database >/dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$data/applications"; fi
say "registered $program in $data"
