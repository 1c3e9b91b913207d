#pragma once

#include "drivers/qibem/files.hpp"

namespace qibem::cli {

struct PictureRequest {
  std::filesystem::path input;
  std::filesystem::path output;
  std::vector<std::string> figures;  ///< empty for the file's usual ones
  std::optional<Box> window;
  std::optional<std::string> title;

  [[nodiscard]] std::string name() const { return title.value_or(input.filename().string()); }
};

/// The SVG of a result file, at the --level and for the --mode of the arguments.
std::string result_picture(const PictureRequest& request, const Arguments& arguments,
                           Context& context);

}  // namespace qibem::cli
