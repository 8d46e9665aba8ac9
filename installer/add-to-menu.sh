#!/bin/sh
# Puts hydrodss in this user's menu and makes it open .hydrodss files. With --remove, undoes that.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/hydrodss.desktop
icon=$data/icons/hicolor/256x256/apps/hydrodss.png
type=$data/mime/packages/hydrodss.xml

mkdir -p "${entry%/*}" "${icon%/*}" "${type%/*}"
rm -f "$entry" "$icon" "$type"
if [ "${1:-}" != --remove ]; then
    cat "$here/hydrodss.png" >"$icon"
    cat "$here/hydrodss-mime.xml" >"$type"
    # A desktop entry wants its special characters escaped, and then its backslashes once more.
    program=$(printf %s "$here/hydrodss-window" | sed -e 's/["`$\\]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
    { grep -v ^Exec= "$here/hydrodss.desktop" && printf 'Exec="%s" %%f\n' "$program"; } >"$entry"
fi
# Desktops that lack these tools find the files by themselves.
update-mime-database "$data/mime" 2>/dev/null || true
update-desktop-database "$data/applications" 2>/dev/null || true
