#include "io/hdf5/collective_matrix.hpp"

#include <fcntl.h>
#include <hdf5.h>
#include <unistd.h>

#include <array>

#include "io/files/output_file.hpp"
#include "io/hdf5/group_writer.hpp"
#include "io/hdf5/matrix_chunks.hpp"

namespace qibem {

#ifdef H5_HAVE_PARALLEL
namespace {

using hdf5::checked;
using hdf5::Handle;
using hdf5::MatrixChunks;

/// In one collective write a rank has up to this many chunks, side by side.
constexpr Index chunks_per_strip = 16;

/// The chunks of a strip, which are none past the last strip.
Range strip_chunks(const MatrixChunks& chunks, Index strip) {
  const Index per_row = ceil_div(chunks.across(), chunks_per_strip);
  const Index row = strip / per_row;
  if (row >= chunks.across()) return {};
  const auto cut = [&](Index k) { return k * chunks.across() / per_row; };
  return Range{cut(strip % per_row), cut(strip % per_row + 1)}.shifted(row * chunks.across());
}

void write_strip(hdf5::Id dataset, const MatrixChunks& chunks, Range strip,
                 const MatrixSource& source, std::vector<double>& room) {
  const Range rows = strip.empty() ? Range{} : chunks.rows(strip.begin);
  const Range cols = strip.empty()
                         ? Range{}
                         : Range{chunks.cols(strip.begin).begin, chunks.cols(strip.end - 1).end};
  room.resize(std::max<Index>(rows.size() * cols.size(), 1));
  const MatrixView transposed{room.data(), cols.size(), rows.size(), cols.size()};
  source.executor(strip.size(), [&](Index k) {
    const Range part = chunks.cols(strip.begin + k);
    source.fill(rows, part, transposed.row_block(part.shifted(-cols.begin)));
  });

  const std::array<hsize_t, 2> start{hsize_t(rows.begin), hsize_t(cols.begin)};
  const std::array<hsize_t, 2> size{hsize_t(rows.size()), hsize_t(cols.size())};
  const Handle in_file(H5Dget_space(dataset));
  const Handle in_memory(H5Screate_simple(2, size.data(), nullptr));
  checked(strip.empty() ? H5Sselect_none(in_file)
                        : H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr,
                                              size.data(), nullptr));
  const Handle transfer(H5Pcreate(H5P_DATASET_XFER));
  checked(H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE));
  checked(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, in_memory, in_file, transfer, room.data()));
}

void write_strips(MPI_Comm communicator, const MatrixPlace& place, const MatrixSource& source) {
  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(communicator, &rank);
  MPI_Comm_size(communicator, &ranks);
  const Handle access = hdf5::file_access();
  checked(H5Pset_fapl_mpio(access, communicator, MPI_INFO_NULL));
  const MatrixChunks chunks(place.order);
  // Closing is collective too, so after an error on one rank these two must stay open.
  const hdf5::Id file = checked(H5Fopen(place.file.c_str(), H5F_ACC_RDWR, access));
  const hdf5::Id dataset =
      hdf5::GroupWriter(file, place.group)
          .add_square(hdf5::matrix_name, hdf5::matrix_description, place.order, chunks.side())
          .release();
  const Index strips = chunks.across() * ceil_div(chunks.across(), chunks_per_strip);
  const Index rounds = ceil_div(strips, ranks);
  std::vector<double> room;
  for (Index round = 0; round < rounds; ++round) {
    write_strip(dataset, chunks, strip_chunks(chunks, round * ranks + rank), source, room);
    if (source.progress) source.progress(double(round + 1) / double(rounds));
  }
  Handle{dataset}.close();
  checked(H5Fflush(file, H5F_SCOPE_LOCAL));
  Handle{file}.close();
}

}  // namespace

void write_matrix_collectively(int communicator, const MatrixPlace& place,
                               const MatrixSource& source) {
  const Descriptor file(::open(place.file.c_str(), O_RDWR | O_CLOEXEC));
  if (!file) fail_writing(place.target, "its folder is not on a disk that all nodes share");
  const hdf5::Access access;
  try {
    write_strips(MPI_Comm_f2c(communicator), place, source);
  } catch (const hdf5::Failure& failure) {
    // The launcher may kill the first rank before that can remove its unfinished file.
    ::unlink(place.file.c_str());
    fail_writing(place.target, failure.what());
  }
  // On a network file system, this node may have cached pages that others have since written.
  ::posix_fadvise(file.get(), 0, 0, POSIX_FADV_DONTNEED);
}

#else

void write_matrix_collectively(int, const MatrixPlace& place, const MatrixSource&) {
  fail_writing(place.target, "this qibem was built with a serial HDF5");
}

#endif

}  // namespace qibem
