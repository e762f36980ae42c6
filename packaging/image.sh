#!/usr/bin/env bash
# image.sh ARCHITECTURE is the Dockerfile's build step. It puts the image's files in /image, and its volume in /volumes.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh
source scripts/cross.sh

own=$(dpkg --print-architecture)
case ${1:-$own} in
  "$own") preset=release ;;
  arm64) preset=arm64 && prepare_cross_build arm64 ;;
  *) echo "An image for $1 cannot be built on $own; build it on a machine of its own kind." >&2 && exit 2 ;;
esac
build "$preset" crevisim_static -DCREVISIM_STATIC=ON
install -D build/"$preset"/static/crevisim /image/usr/bin/crevisim
# The capability lets a user other than root listen on port 502 where the runtime does not allow it anyway.
setcap cap_net_bind_service=+p /image/usr/bin/crevisim
mkdir -p /image/usr/share/crevisim /volumes/crevisim
cp -r scenarios schemas build/"$preset"/static/NOTICES.txt /image/usr/share/crevisim/
