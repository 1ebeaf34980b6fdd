#!/bin/sh
# Installs what `make app` built for the current user, with its icon and desktop entry.
set -eu
root=$(cd "$(dirname "$0")/../.." && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
# Not beside the workspace, which lives in $data/sleep-scorer.
app=$HOME/.local/lib/sleep-scorer

test -x "$root/dist/sleep-scorer/sleep-scorer" || { echo "Run make app first." >&2; exit 1; }
rm -rf "$app"
mkdir -p "$HOME/.local/lib" "$HOME/.local/bin" "$data/applications" "$data/icons/hicolor/scalable/apps"
cp -a "$root/dist/sleep-scorer" "$app"
ln -sf "$app/sleep-scorer" "$HOME/.local/bin/sleep-scorer"
cp "$root/resources/icons/sleep-scorer.svg" "$data/icons/hicolor/scalable/apps/"
sed "s|^Exec=sleep-scorer|Exec=\"$app/sleep-scorer\"|" "$root/packaging/linux/sleep-scorer.desktop" \
    > "$data/applications/sleep-scorer.desktop"
echo "Installed in $app"
