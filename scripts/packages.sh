# shellcheck shell=bash
# What the other scripts share: the Debian and Ubuntu packages that each job needs, and installing them.

# shellcheck disable=SC2034  # The scripts that source this file use them.
{
  BUILD_PACKAGES=(g++ cmake ninja-build libasio-dev libboost-dev libcli11-dev libfmt-dev libminizip-dev libpugixml-dev
    libspdlog-dev nlohmann-json3-dev zlib1g-dev)
  WHEEL_PACKAGES=(python3-pip python3-setuptools python3-wheel)
  TEST_PACKAGES=("${WHEEL_PACKAGES[@]}" python3-pytest-xdist python3-venv
    libgtest-dev libgmock-dev libmodbus-dev curl git iproute2 man-db mbpoll nmap strace tshark python3 python3-jsonschema python3-prometheus-client
    python3-openpyxl python3-xlsxwriter python3-pymodbus python3-pytest python3-scapy python3-serial python3-serial-asyncio python3-yaml)
  WINDOWS_PACKAGES=(g++-mingw-w64-x86-64-posix)
  ARM64_PACKAGES=(g++-aarch64-linux-gnu)
  WINE_PACKAGES=(googletest wine wine64)
  FUZZ_PACKAGES=(clang-19 libclang-rt-19-dev)
  IMAGE_PACKAGES=(iproute2 mbpoll mmdebstrap podman python3)
  LINT_PACKAGES=(black clang-format-19 flake8 mypy shellcheck)
}

install_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu, so nothing is installed. If the build fails, install the equivalents of:" >&2
    echo "  $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "There is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >&2
}

# Version 22 leaves the libraries' headers alone, and takes half the time. Not every distribution has it.
install_clang_tidy() {
  if apt-cache show clang-tidy-22 >/dev/null 2>&1; then
    install_packages clang-tidy-22
  else
    install_packages clang-tidy-19
  fi
}

# Node and Chromium often come from elsewhere than the distribution, whose packages would then conflict.
install_panel_tools() {
  local packages=(fonts-dejavu-core)
  command -v node >/dev/null || packages+=(nodejs)
  command -v npm >/dev/null || packages+=(npm)
  if [[ -z ${CHROMIUM-} ]] && ! command -v chromium >/dev/null && ! grep -qs '^ID=ubuntu' /etc/os-release; then
    packages+=(chromium)
  fi
  install_packages "${packages[@]}"
  if ! cmp -s package-lock.json node_modules/installed-lock.json; then
    npm ci --no-audit --no-fund >&2
    cp package-lock.json node_modules/installed-lock.json
  fi
  # Ubuntu has Chromium only as a snap, which containers cannot run.
  [[ -n ${CHROMIUM-} ]] || command -v chromium >/dev/null || npx playwright-core install --with-deps chromium >&2
}

# build PRESET TARGET [CMAKE_OPTION...] keeps standard output free for the program that runs next.
build() {
  local preset=$1 target=$2 root
  shift 2
  root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
  if (($# > 0)) || [[ ! -f $root/build/$preset/build.ninja ]]; then
    (cd "$root" && cmake --preset "$preset" --log-level=WARNING "$@" >/dev/null)
  fi
  cmake --build "$root/build/$preset" --target "$target" --parallel "$(nproc)" >&2
}
