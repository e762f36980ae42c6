#!/usr/bin/env bash
# wheel.sh PROGRAM PLATFORM FOLDER makes the Python package's wheel, with PROGRAM and the NOTICES.txt beside it inside.
set -euo pipefail
program=$1 platform=$2 folder=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cp -r "$(dirname "$0")/../python" "$work/source"
/usr/bin/python3 -m pip wheel --quiet --no-index --no-build-isolation --no-deps --wheel-dir "$work" "$work/source"
/usr/bin/python3 -m wheel unpack --dest "$work/unpacked" "$work"/*.whl >/dev/null
content=$(echo "$work"/unpacked/*)
# pip puts what is in .data/scripts on the PATH.
install -D --target-directory "$content/${content##*/}.data/scripts" "$program"
install -m 644 -D --target-directory "$(echo "$content"/*.dist-info)/licenses" "$(dirname "$program")/NOTICES.txt"
sed -i '/^Tag:/d; /^$/d; s/^Root-Is-Purelib: true/Root-Is-Purelib: false/' "$content"/*.dist-info/WHEEL
for tag in ${platform//./ }; do echo "Tag: py3-none-$tag" >>"$(echo "$content"/*.dist-info)/WHEEL"; done
mkdir -p "$folder"
/usr/bin/python3 -m wheel pack --dest-dir "$folder" "$content"
