#pragma once

// A sweep's table in HDF5: a dataset for each column, and their order in the attribute `columns`.

#include <filesystem>

#include "io/table/row.hpp"

namespace qibem::hdf5 {

/// Writes through an OutputFile, and leaves out empty rows. A column of numbers holds doubles, with
/// NaN for an empty cell; any other holds text.
void write_columns(const std::filesystem::path& path, Rows rows);

bool holds_table(const std::filesystem::path& path);

/// Throws an InputError if the file is damaged.
std::vector<Row> read_columns(const std::filesystem::path& path);

}  // namespace qibem::hdf5
