# shellcheck shell=bash
# Shared by the scripts: installing Debian packages and building.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${RIDG_BUILD_DIR:-$root/build}
python=${RIDG_PYTHON:-/usr/bin/python3}

# shellcheck disable=SC2034  # The scripts that source this file use it.
build_packages=(g++ cmake ninja-build libdeal.ii-dev openmpi-bin libopenblas-dev libxsimd-dev
  libfmt-dev zlib1g-dev libnetcdf-dev nlohmann-json3-dev libboost-program-options-dev gdal-bin
  libsegyio1)

# Runs a command, and shows its output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1) && return 0
  printf '%s\nThis failed: %s\n' "$output" "$*" >&2
  return 1
}

# Installs those of the given packages that are missing, unless the user brings their own deal.II.
install_missing() {
  [[ -z ${DEAL_II_DIR:-} ]] || return 0
  if ! command -v apt-get >/dev/null; then
    echo "This system has no apt-get. Install the equivalents of: $*" >&2
    echo "Then set DEAL_II_DIR to the prefix of deal.II and run this again." >&2
    exit 1
  fi
  local package missing=() as_root=(env DEBIAN_FRONTEND=noninteractive)
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
  echo "Installing ${#missing[@]} Debian package(s): ${missing[*]}" >&2
  [[ ${missing[*]} != *libdeal.ii-dev* ]] ||
    echo "deal.II brings many more with it. That takes about 5 minutes on a fast line." >&2
  # The first call lets sudo ask for its password where it can be seen.
  "${as_root[@]}" true
  quietly "${as_root[@]}" apt-get update -qq
  quietly "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# One job per core, but a unit with deal.II's headers takes 2 GB to compile.
job_count() {
  local cores by_memory
  cores=$(nproc)
  by_memory=$(awk '/MemAvailable/ { print int($2 / 2000000) }' /proc/meminfo)
  echo $((by_memory < 1 ? 1 : by_memory < cores ? by_memory : cores))
}

# Configures the build directory, with any further arguments for CMake.
configure() {
  local options=()
  if [[ ! -f $build/CMakeCache.txt ]] && command -v ninja >/dev/null; then
    options+=(-G Ninja)
  fi
  [[ -z ${DEAL_II_DIR:-} ]] || options+=("-DDEAL_II_DIR=$DEAL_II_DIR")
  cmake -S "$root" -B "$build" "${options[@]}" "-DRIDG_PYTHON=$python" --no-warn-unused-cli \
    --log-level=WARNING "$@" >/dev/null
}

build_targets() {
  local jobs
  jobs=$(job_count)
  [[ -x $build/ridg ]] ||
    echo "Building ridg with $jobs job(s). The first time, that takes about $((5 / jobs + 1)) minutes." >&2
  # On a terminal, Ninja shows its progress in one line.
  if [[ -t 2 && -f $build/build.ninja && ! -x $build/ridg ]]; then
    cmake --build "$build" --parallel "$jobs" --target "$@" >&2
  else
    quietly cmake --build "$build" --parallel "$jobs" --target "$@"
  fi
}
