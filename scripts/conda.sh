# shellcheck shell=bash disable=SC2154
# Building without root or apt: an environment from environment.yml, under the build folder.
# Sourced by scripts/setup.sh.

conda_tool() { type -P micromamba || type -P mamba || type -P conda; }

advise_conda() {
  cat >&2 << END
To build without root or apt, put micromamba, mamba or conda on the PATH and run this again.
Miniforge has them, and installs in your home folder: https://github.com/conda-forge/miniforge
END
}

# The copy of environment.yml inside marks an environment as ours, and as complete.
has_environment() { [[ -f $build_dir/env/qibem.yml ]]; }

make_environment() {
  local prefix=$1 tool
  cmp --silent environment.yml "$prefix/qibem.yml" && return
  if ! tool=$(conda_tool); then
    advise_conda
    return 1
  fi
  if [[ -e $prefix ]] && ! has_environment; then
    echo "$build_dir/env is unfinished, or not ours. Remove it, or set QIBEM_BUILD_DIR." >&2
    return 1
  fi
  echo "Making an environment in $build_dir/env with ${tool##*/}; it takes about 2 GB."
  rm -rf "$prefix"
  local settings=(CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true)
  [[ -w ${HOME:-} ]] || settings+=(HOME="${prefix%/*}")
  if ! env "${settings[@]}" "$tool" env create --quiet --prefix "$prefix" --file environment.yml \
    < /dev/null; then
    rm -rf "$prefix"
    return 1
  fi
  cp environment.yml "$prefix/qibem.yml"
  # What CMake has found before belongs to another installation.
  rm -rf "$build_dir/CMakeCache.txt" "$build_dir/CMakeFiles"
}

use_environment() {
  local prefix
  prefix=$(realpath --canonicalize-missing "$build_dir/env")
  mkdir -p "$build_dir"
  make_environment "$prefix" || return
  # Loaded modules and other environments must not reach into this one.
  unset CFLAGS CXXFLAGS CPPFLAGS LDFLAGS CPATH C_INCLUDE_PATH CPLUS_INCLUDE_PATH LIBRARY_PATH \
    LD_LIBRARY_PATH CMAKE_PREFIX_PATH PKG_CONFIG_PATH PYTHONPATH PYTHONHOME MKLROOT MPI_HOME \
    I_MPI_ROOT MPI_ROOT HDF5_ROOT HDF5_DIR TBB_ROOT TBB_DIR
  export PATH=$prefix/bin:$PATH CC=$prefix/bin/gcc CXX=$prefix/bin/g++
}
