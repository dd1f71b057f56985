#!/bin/sh
# Draws the README's picture from what the verpack on the PATH really prints:
#   sh docs/refusal.sh >docs/refusal.svg
set -eu
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

gradle() { printf 'versionName "%s"\nversionCode %s\n' "$1" "$2" >app/build.gradle; }
commit() {
  git add -A
  git -c user.name=me -c user.email=me@example.com -c commit.gpgSign=false commit -qm release --no-verify
}
show() {
  echo "\$ $*"
  "$@" 2>&1 || true
}

git init -q .
mkdir app
printf 'layout: counter\nfiles: [app/build.gradle]\n' >.verpack.yml
gradle 2.1.0 132
commit
git update-ref refs/tags/v2.1.0 HEAD
gradle 2.2.0 132
commit

{
  show verpack check 2.2.0
  show verpack stamp 2.2.0
  show verpack check 2.2.0
} | fold -s -w 84 | awk '
  BEGIN {
    colours["$"] = "#8b949e"
    colours["note:"] = "#8b949e"
    colours["error[unique]:"] = "#ff7b72"
    colours["ok:"] = "#7ee787"
  }
  {
    if ($1 == "$" && NR > 1) y += 10
    y += 21
    sub(/ +$/, "")
    gsub(/&/, "\\&amp;")
    gsub(/</, "\\&lt;")
    if ($1 in colours) $1 = "<tspan fill=\"" colours[$1] "\" font-weight=\"bold\">" $1 "</tspan>"
    lines = lines sprintf("<text x=\"18\" y=\"%d\">%s</text>\n", y + 10, $0)
  }
  END {
    printf "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"760\" height=\"%d\">\n", y + 28
    print "<rect width=\"100%\" height=\"100%\" rx=\"8\" fill=\"#0d1117\"/>"
    print "<g font-family=\"ui-monospace, Menlo, Consolas, monospace\" font-size=\"14\" fill=\"#e6edf3\">"
    printf "%s</g>\n</svg>\n", lines
  }'
