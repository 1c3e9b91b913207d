#pragma once

#include <filesystem>
#include <map>
#include <span>

#include "io/files/descriptor.hpp"
#include "io/hdf5/result_file.hpp"

namespace qibem {

/// The file of a sweep over levels. Each new level goes into a copy of the file, which then
/// replaces it, so a finished level survives whatever happens later. Levels grow geometrically,
/// so all the copies together cost about as much as writing the file once more.
class SweepFile {
 public:
  enum class Start { afresh, resume };

  /// Touches nothing until the first level is added. To resume is to take over the levels of the
  /// file, if there is one; it is an InputError if that file is damaged, is no sweep, or comes from
  /// another problem text or other outlines. The text must therefore not name the level.
  SweepFile(std::filesystem::path path, Provenance provenance, std::span<const Outline> outlines,
            Start start, const Writers& writers = single_writer());

  /// The reports of the levels that the file holds.
  [[nodiscard]] const std::map<int, Report>& levels() const { return levels_; }

  /// Stores the result as level result.report.level, which the file must not hold yet.
  void add(const ResultView& result);

 private:
  std::filesystem::path path_;
  Provenance provenance_;
  std::string fingerprint_;
  const Writers* writers_;
  std::map<int, Report> levels_;
  Descriptor latest_;  ///< the file with those levels, even if another run has replaced it since
};

}  // namespace qibem
