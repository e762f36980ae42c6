# shellcheck shell=bash
# Building for Windows and arm64. Source it after packages.sh, from the repository's root.

# fetch_sources PACKAGE... unpacks the sources of installed packages in build/libraries/sources. It needs no root, and
# leaves the system's list of sources alone.
fetch_sources() (
  set -e
  folder=$PWD/build/libraries/sources
  [[ -f $folder/complete ]] && return
  rm -rf "$folder"
  mkdir -p "$folder"/{lists/partial,cache,parts}
  cd "$folder" || return
  for file in /etc/apt/sources.list /etc/apt/sources.list.d/*.{list,sources}; do
    if grep -qsE '(debian|ubuntu)' "$file"; then
      sed -E 's/^deb /deb-src /; t; /^deb-src /d; s/^Types:.*/Types: deb-src/' "$file" >"parts/${file##*/}"
    fi
  done
  apt=(apt-get -qq -o Dir::Etc::SourceList=/dev/null -o "Dir::Etc::SourceParts=$folder/parts"
    -o "Dir::State::Lists=$folder/lists" -o "Dir::Cache=$folder/cache" -o "APT::Sandbox::User=$(id -un)")
  "${apt[@]}" update >&2
  for source in $(dpkg-query -W -f '${source:Package}=${source:Version}\n' "$@" | sort -u); do
    # The archive may have dropped the version that is installed.
    "${apt[@]}" source "$source" >/dev/null ||
      "${apt[@]}" source "${source%=*}/$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)" >/dev/null
  done
  rm -r lists cache
  touch complete
)

# build_libraries PRESET CC CXX makes build/libraries/PRESET, where that preset looks for all that it includes and links.
build_libraries() (
  set -e
  prefix=$PWD/build/libraries/$1 cc=$2 cxx=$3 sources=$PWD/build/libraries/sources
  [[ -f $prefix/complete ]] && return
  rm -rf "$prefix"
  mkdir -p "$prefix"/{include,lib,objects}
  # The headers are the same for every platform, but /usr/include as a whole would bring this machine's C library.
  for name in asio asio.hpp boost CLI fmt minizip nlohmann pugiconfig.hpp pugixml.hpp spdlog; do
    ln -s "/usr/include/$name" "$prefix/include/"
  done
  cp "$sources"/zlib-*/{zconf,zlib}.h "$prefix/include/"
  cd "$prefix/objects"
  archive() { "$("$cc" -print-prog-name=ar)" rcs "../lib/lib$1.a" ./*.o && rm ./*.o; }
  "$cc" -O2 -w -c "$sources"/zlib-*/{adler32,crc32,inffast,inflate,inftrees,zutil}.c
  archive z
  minizip=$(echo "$sources"/minizip-*/) # Later releases have it as a part of zlib.
  [[ -d $minizip ]] || minizip=$(echo "$sources"/zlib-*/contrib/minizip)
  "$cc" -O2 -w -I../include -c "$minizip"/{ioapi,unzip}.c
  archive minizip
  "$cxx" -O2 -w -c "$sources"/pugixml-*/src/pugixml.cpp
  archive pugixml
  touch ../complete
)

# prepare_cross_build windows|arm64 installs and builds what that preset needs.
prepare_cross_build() {
  local -n packages=${1^^}_PACKAGES
  install_packages "${BUILD_PACKAGES[@]}" dpkg-dev
  # On arm64 itself, g++ has that name already.
  [[ $1 == "$(dpkg --print-architecture)" ]] || install_packages "${packages[@]}"
  fetch_sources libminizip-dev libpugixml-dev zlib1g-dev
  if [[ $1 == windows ]]; then
    build_libraries windows x86_64-w64-mingw32-gcc-posix x86_64-w64-mingw32-g++-posix
  else
    build_libraries arm64 aarch64-linux-gnu-gcc aarch64-linux-gnu-g++
  fi
}
