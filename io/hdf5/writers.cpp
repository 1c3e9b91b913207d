#include "io/hdf5/writers.hpp"

#include <fcntl.h>
#include <hdf5.h>

#include <array>
#include <mutex>

#include "io/files/descriptor.hpp"
#include "io/hdf5/checksum.hpp"
#include "io/hdf5/group_writer.hpp"
#include "io/hdf5/matrix_chunks.hpp"

namespace qibem {
namespace {

using hdf5::MatrixChunks;

/// After this many chunks the disk is set to work, so that the final sync finds little to do.
constexpr Index chunks_per_writeback = 16;

/// The chunk as it lies in the file: its rows, padded to the full square, then the checksum.
std::span<const std::byte> encode_chunk(const MatrixSource& source, const MatrixChunks& chunks,
                                        Index chunk, Scratch& scratch) {
  const Index side = chunks.side();
  const Range rows = chunks.rows(chunk);
  const Range cols = chunks.cols(chunk);
  const std::span<double> room = scratch.matrix(side * side + 1, 1).column(0);
  if (rows.size() < side || cols.size() < side) std::ranges::fill(room, 0.0);
  source.fill(rows, cols, {room.data(), cols.size(), rows.size(), side});
  const std::span<std::byte> bytes = std::as_writable_bytes(room);
  const std::size_t size = side * side * sizeof(double);
  const std::uint32_t sum = hdf5::fletcher32(bytes.first(size));
  for (int k = 0; k < 4; ++k) bytes[size + k] = static_cast<std::byte>(sum >> 8 * k);
  return bytes.first(size + 4);
}

/// Each task forms and sums a chunk while another writes; only the write itself takes turns.
void stream_chunks(hdf5::Id dataset, const MatrixChunks& chunks, const MatrixSource& source,
                   const Descriptor& file) {
  std::mutex turn;
  Index written = 0;
  bool broken = false;
  source.executor(chunks.count(), [&](Index chunk) {
    thread_local Scratch scratch;
    const std::span<const std::byte> bytes = encode_chunk(source, chunks, chunk, scratch);
    const std::array<hsize_t, 2> corner{hsize_t(chunks.rows(chunk).begin),
                                        hsize_t(chunks.cols(chunk).begin)};
    Index done = 0;
    {
      const std::lock_guard lock(turn);
      if (broken) return;
      const hdf5::Silence silence;
      broken =
          H5Dwrite_chunk(dataset, H5P_DEFAULT, 0, corner.data(), bytes.size(), bytes.data()) < 0;
      if (broken) hdf5::fail();
      done = ++written;
    }
    if (done % chunks_per_writeback == 0) {
      ::sync_file_range(file.get(), 0, 0, SYNC_FILE_RANGE_WRITE);
    }
    if (source.progress) source.progress(double(done) / double(chunks.count()));
  });
}

class SingleWriter : public Writers {
 public:
  std::string lead(const std::function<std::string()>& task) const override { return task(); }

  void write_matrix(const MatrixPlace& place, const MatrixSource& source) const override {
    hdf5::write_file(place.file, place.target, hdf5::Opening::extend, [&](hdf5::Id file) {
      const MatrixChunks chunks(place.order);
      hdf5::Handle dataset =
          hdf5::GroupWriter(file, place.group)
              .add_square(hdf5::matrix_name, hdf5::matrix_description, place.order, chunks.side());
      stream_chunks(dataset, chunks, source,
                    Descriptor(::open(place.file.c_str(), O_RDONLY | O_CLOEXEC)));
      dataset.close();
    });
  }
};

}  // namespace

const Writers& single_writer() {
  static const SingleWriter writer;
  return writer;
}

}  // namespace qibem
