#pragma once

// Writes the layout of docs/hdf5.md.

#include "io/files/descriptor.hpp"
#include "io/hdf5/result_file.hpp"

namespace qibem::hdf5 {

inline constexpr std::string_view format_name = "qibem";

/// What makes a file a sweep.
struct SweepPart {
  std::string fingerprint;
  const Descriptor& earlier;  ///< the file with the levels so far, if there are any
};

/// Writes a single result, or one more level of a sweep, and renames the file into place. The
/// leading process gets the file, open for reading.
Descriptor write_layout(const std::filesystem::path& path, const Provenance& provenance,
                        const ResultView& result, const SweepPart* sweep, const Writers& writers);

}  // namespace qibem::hdf5
