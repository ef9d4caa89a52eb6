# Sourced by the other scripts: installs what is missing, and builds.
# shellcheck shell=bash disable=SC2034

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(g++ cmake ninja-build ccache openmpi-bin libdeal.ii-dev
  libcli11-dev libexpat1-dev libfmt-dev libmuparser-dev libtiff-dev nlohmann-json3-dev zlib1g-dev)
test_packages=(libgtest-dev libgmock-dev gmsh locales python3-numpy python3-meshio
  python3-matplotlib python3-tifffile pybind11-dev python3-dev python3-scipy)

# Debian's Python packages belong to Debian's interpreter.
python=python3
if [ -x /usr/bin/python3 ]; then python=/usr/bin/python3; fi

is_installed() {
  [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]
}

# need PACKAGE...: installs those that are missing. Without apt it can only
# remember them, to name them if the build fails.
needed=()
need() {
  needed+=("$@")
  command -v apt-get >/dev/null || return 0
  local package missing=() as_root=()
  for package in "$@"; do
    is_installed "$package" || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing ${missing[*]}" >&2
  if [ "$(id -u)" != 0 ]; then
    command -v sudo >/dev/null || fail "Ask an administrator to install them."
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends "${missing[@]}" >&2
}

fail() {
  echo "$*" >&2
  exit 1
}

# The folders of this process's control groups, and of those above them.
cgroup_mount=/sys/fs/cgroup
control_groups() {
  local controllers group
  while IFS=: read -r _ controllers group; do
    while :; do
      echo "$cgroup_mount/$controllers$group"
      [ -n "$group" ] || break
      group=${group%/*}
    done
  done 2>/dev/null </proc/self/cgroup
}

# As many jobs as the machine, a container and Slurm all have cores and memory
# for. A file that includes deal.II takes up to 2 GB to compile.
compile_jobs() {
  local folder
  (
    set +e
    env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc || getconf _NPROCESSORS_ONLN
    echo "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-${SLURM_NTASKS_PER_NODE:-}}}"
    awk '/MemAvailable/ { print $2 / 2e6 }' /proc/meminfo
    control_groups | while read -r folder; do
      cat "$folder"/{cpu.max,cpu.cfs_quota_us,cpu.cfs_period_us} | xargs |
        awk '$1 + 0 > 0 && $2 > 0 { print int(($1 + $2 - 1) / $2) }'
      cat "$folder"/{memory.max,memory.limit_in_bytes} | awk '$1 + 0 > 0 { print $1 / 2e9 }'
    done
  ) 2>/dev/null | awk '$1 + 0 > 0 && (!least || $1 < least) { least = $1 + 0 }
                       END { print (least < 1 ? 1 : int(least)) }' || true
}

# build PRESET FOLDER [CMAKE OPTION]: brings the targets in $targets up to date.
build() {
  local preset=$1 folder=$root/$2 option=${3:-} log
  need "${build_packages[@]}"
  if [ ! -f "$folder/build.ninja" ] || { [ -n "$option" ] &&
    ! grep -qx "${option/=/:BOOL=}" "$folder/CMakeCache.txt"; }; then
    log=$(cd "$root" && cmake --preset "$preset" "-D${option:-BUILD_TESTING=OFF}" 2>&1) ||
      fail "$log

Configuring failed. excmg needs these, by their Debian names: ${needed[*]}.
deal.II must be 9.4 or later, with MPI, p4est and Trilinos."
  fi
  ninja -C "$folder" -j "$(compile_jobs)" "${targets:-all}" |
    sed -u '/^ninja: \(Entering directory\|no work to do\)/d; /Re-checking globbed/d' >&2
}

build_program() {
  targets=excmg build release build
}

configure_fuzzer() {
  need "${build_packages[@]}" clang libclang-rt-dev
  cmake -S "$root/tests/fuzz" -B "$root/build/fuzz" -G Ninja --log-level=WARNING \
    -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++
}
