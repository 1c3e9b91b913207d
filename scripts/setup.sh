# shellcheck shell=bash disable=SC2034,SC2120
# The Debian packages and the build steps that scripts/demo, scripts/test and .ci/run share.
# Sourced from the top of the repository.

program_packages=(
  g++ cmake make ninja-build pkg-config
  libtbb-dev libopenblas-openmp-dev liblapacke-dev libhwy-dev libhdf5-dev libfmt-dev
  libtomlplusplus-dev libmuparser-dev libpugixml-dev nlohmann-json3-dev libcli11-dev
)
speed_packages=(libjemalloc-dev)
test_packages=(doctest-dev)
mpi_packages=(openmpi-bin libopenmpi-dev libscalapack-openmpi-dev libhdf5-openmpi-dev)
# The tests open result files with other people's readers.
reader_packages=(python3-h5py python3-scipy python3-meshio hdf5-tools)

build_dir=${QIBEM_BUILD_DIR:-build}

# Prints those of the packages that are not installed. Without dpkg, CMake says what it lacks.
missing_packages() {
  command -v dpkg-query > /dev/null || return 0
  local package
  for package in "$@"; do
    [[ $(dpkg-query --show --showformat='${db:Status-Status} ' "$package" 2> /dev/null) =~ \
      (^| )installed ]] || echo "$package"
  done
}

can_be_root() {
  ((EUID == 0)) && return
  command -v sudo > /dev/null || return
  sudo --non-interactive true 2> /dev/null && return
  # Only a user who may use sudo at all is asked for a password.
  [[ $(LC_ALL=C sudo --non-interactive --validate 2>&1) == *"password is required"* ]] &&
    sudo --validate
}

apt_get() {
  local command=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o Dpkg::Use-Pty=0
    -o DPkg::Lock::Timeout=300 -o Acquire::Retries=3 "$@")
  ((EUID == 0)) || command=(sudo "${command[@]}")
  "${command[@]}" < /dev/null
}

# Usage: install_packages REQUIRED... [--optional OPTIONAL...]
install_packages() {
  local required=() optional=()
  while (($#)) && [[ $1 != --optional ]]; do
    required+=("$1")
    shift
  done
  mapfile -t required < <(missing_packages "${required[@]}")
  mapfile -t optional < <(missing_packages "${@:2}")
  local missing=("${required[@]}" "${optional[@]}")
  ((${#missing[@]})) || return 0

  echo "These Debian packages are missing: ${missing[*]}"
  if can_be_root; then
    echo "Installing them with apt-get."
    # One unreachable source fails the update, though the others may have all that is needed.
    apt_get update || true
    apt_get install --yes --no-install-recommends "${missing[@]}" > /dev/null
  elif ((${#required[@]})); then
    cat >&2 << END
Installing them needs root. Ask an administrator for at least

    apt-get install --no-install-recommends ${required[*]}

If you have these from elsewhere, such as a cluster's modules, run CMake yourself. It lists
whatever it cannot find.

    cmake -S . -B build && cmake --build build
END
    return 1
  else
    echo "Installing them needs root. They are optional: what needs them is left out."
  fi
}

# One compiler a core, as far as the free memory allows each 1.5 GB.
parallel_jobs() {
  local bytes limit jobs
  bytes=$(($(awk '/^MemAvailable:/ { print $2 }' /proc/meminfo) * 1024))
  local group=/sys/fs/cgroup file
  for file in "$group/memory.max" "$group/memory/memory.limit_in_bytes" \
    "$group$(sed -n 's/^0:://p' /proc/self/cgroup)/memory.max"; do
    limit=$(cat "$file" 2> /dev/null) || continue
    if [[ $limit =~ ^[0-9]+$ ]] && ((limit < bytes)); then bytes=$limit; fi
  done
  jobs=$((bytes / 1500000000))
  jobs=$((jobs < $(nproc) ? jobs : $(nproc)))
  echo $((jobs > 1 ? jobs : 1))
}

# A folder that is configured already keeps its generator and its launcher.
configure() {
  local defaults=(CMAKE_GENERATOR="${CMAKE_GENERATOR:-Ninja}")
  command -v ninja > /dev/null || defaults=()
  if command -v ccache > /dev/null; then defaults+=(CMAKE_CXX_COMPILER_LAUNCHER=ccache); fi
  env "${defaults[@]}" cmake -S . -B "$build_dir" "$@"
}

build() { cmake --build "$build_dir" --parallel "$(parallel_jobs)" "$@"; }

run_tests() {
  ctest --test-dir "$build_dir" --parallel "$(parallel_jobs)" --output-on-failure \
    --no-tests=error "$@"
}
