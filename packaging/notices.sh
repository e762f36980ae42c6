#!/usr/bin/env bash
# notices.sh COMPILER prints the notices of all that is linked into the static program that COMPILER builds.
# They are those of the Debian or Ubuntu packages that are installed, so they fit the versions that are linked.
set -euo pipefail
compiler=$1
licences=()

# notice TITLE FILE prints that of the package which holds FILE.
notice() {
  local package copyright text
  printf '\n\n======== %s\n\n' "$1"
  package=$(dpkg-query --search "$(realpath "$2")" 2>/dev/null | sed 's/[:,].*//; q') || true
  copyright=/usr/share/doc/$package/copyright
  if [[ ! -f $copyright ]]; then
    echo "The system that built this has no notice for it." && echo "The packages lack the notice of $1." >&2
    return
  fi
  if [[ $1 == Boost ]]; then # Its file has 2 MB, nearly all about libraries that are not used.
    text=$(awk -v RS= '/^License: BSL-1.0/' "$copyright")
  else
    text=$(<"$copyright")
  fi
  echo "$text"
  mapfile -t -O "${#licences[@]}" licences < <(grep -oE '/usr/share/common-licenses/[[:alnum:].-]*[[:alnum:]]' <<<"$text")
}

echo "The crevisim program contains the libraries below. These notices are theirs, and say nothing about crevisim itself."
notice Asio /usr/include/asio.hpp
notice Boost /usr/include/boost/beast.hpp
notice CLI11 /usr/include/CLI/CLI.hpp
notice fmt /usr/include/fmt/format.h
notice "JSON for Modern C++" /usr/include/nlohmann/json.hpp
notice MiniZip /usr/include/minizip/unzip.h
notice pugixml /usr/include/pugixml.hpp
notice spdlog /usr/include/spdlog/logger.h
notice zlib /usr/include/zlib.h
notice "GCC's runtime libraries" "$(g++ -print-file-name=libstdc++.a)"
if [[ $("$compiler" -dumpmachine) == *mingw* ]]; then
  notice "MinGW-w64's runtime and winpthreads" /usr/share/mingw-w64/include/windows.h
else
  notice "The GNU C Library" /usr/include/stdio.h
fi

for licence in $(realpath --quiet --canonicalize-existing "${licences[@]}" | sort -u); do
  printf '\n\n======== %s\n\n' "$licence"
  cat "$licence"
done
