#pragma once

#include <filesystem>
#include <string>

#include "drivers/paper/findings.hpp"

namespace qibem::paper {

std::string terminal_text(const Table& table);

/// The data tables by name, each a list of objects, and the verdict on the paper's cells.
std::string json_text(const Findings& findings);

/// Makes the folder; throws an InputError unless files can be written there.
void prepare_folder(const std::filesystem::path& folder);
/// A CSV file for each data table and an SVG file for each figure.
void write_files(const Findings& findings, const std::filesystem::path& folder);

}  // namespace qibem::paper
