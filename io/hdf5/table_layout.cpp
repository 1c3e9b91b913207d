#include "io/hdf5/table_layout.hpp"

#include <fmt/format.h>
#include <hdf5.h>

#include <cmath>

#include "core/base/errors.hpp"
#include "io/files/output_file.hpp"
#include "io/hdf5/group_reader.hpp"
#include "io/hdf5/group_writer.hpp"
#include "io/text/csv.hpp"
#include "io/text/scan.hpp"
#include "io/version.hpp"

namespace qibem::hdf5 {
namespace {

namespace fs = std::filesystem;
using Texts = std::vector<std::string>;

constexpr std::string_view table_format = "qibem table";

/// A slash would make a group.
std::string dataset_name(std::string_view column) {
  std::string name;
  for (const char c : column) name += c == '/' ? "%2F" : c == '%' ? "%25" : std::string(1, c);
  return name;
}

void add_column(const GroupWriter& root, const std::string& column, const Texts& texts) {
  constexpr std::string_view description = "A column of the sweep, with an entry for each case.";
  std::vector<double> numbers;
  for (const std::string& text : texts) numbers.push_back(parse_number(text).value_or(NAN));
  if (std::ranges::equal(numbers, texts, {}, csv_number) &&
      !std::ranges::all_of(texts, &std::string::empty)) {
    root.add(dataset_name(column), description, numbers);
  } else {
    root.add(dataset_name(column), description, texts);
  }
}

/// The numbers or the texts of fixed length that read(type, memory) gives.
Texts read_list(Id type, Id space, double most_bytes,
                const std::function<herr_t(Id, void*)>& read) {
  const hssize_t count = checked(H5Sget_simple_extent_npoints(space));
  const std::size_t size = H5Tget_size(type);
  if (static_cast<double>(count) * static_cast<double>(size) > most_bytes)
    throw Failure("some values are missing");
  Texts texts;
  if (H5Tget_class(type) != H5T_STRING) {
    std::vector<double> numbers(count);
    checked(read(H5T_NATIVE_DOUBLE, numbers.data()));
    std::ranges::transform(numbers, std::back_inserter(texts), csv_number);
    return texts;
  }
  if (checked(H5Tis_variable_str(type))) throw Failure("a text has no fixed length");
  std::string bytes(count * size, '\0');
  checked(read(type, bytes.data()));
  for (hssize_t k = 0; k < count; ++k) {
    std::string_view padded = std::string_view(bytes).substr(k * size, size);
    texts.emplace_back(take_until(padded, '\0'));
  }
  return texts;
}

Handle open_file(const fs::path& path) {
  return Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, file_access()));
}

std::vector<Row> read_rows(Id file, double most_bytes) {
  const Handle order(H5Aopen(file, "columns", H5P_DEFAULT));
  const Texts columns =
      read_list(Handle(H5Aget_type(order)), Handle(H5Aget_space(order)), most_bytes,
                [&](Id type, void* out) { return H5Aread(order, type, out); });
  std::vector<Row> rows;
  for (const std::string& column : columns) {
    const Handle dataset(H5Dopen2(file, dataset_name(column).c_str(), H5P_DEFAULT));
    const Texts texts =
        read_list(Handle(H5Dget_type(dataset)), Handle(H5Dget_space(dataset)), most_bytes,
                  [&](Id type, void* out) {
                    return H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, out);
                  });
    if (rows.empty()) rows.resize(texts.size());
    if (texts.size() != rows.size()) throw Failure("its columns differ in length");
    for (std::size_t k = 0; k < rows.size(); ++k) rows[k].push_back({column, texts[k]});
  }
  return rows;
}

}  // namespace

void write_columns(const fs::path& path, Rows rows) {
  const Texts columns = columns_of(rows);
  std::vector<Texts> table(columns.size());
  for (const Row& row : rows) {
    if (row.empty()) continue;
    Texts texts = texts_under(columns, row);
    for (std::size_t k = 0; k < columns.size(); ++k) table[k].push_back(std::move(texts[k]));
  }
  OutputFile output(path);
  write_file(output.temporary(), path, Opening::create, [&](Id file) {
    const GroupWriter root(file, "/");
    root.set("format", table_format);
    root.set("program_version", version());
    root.set("columns", columns);
    for (std::size_t k = 0; k < columns.size(); ++k) add_column(root, columns[k], table[k]);
  });
  output.commit();
}

bool holds_table(const fs::path& path) {
  const Access access;
  try {
    const Handle file = open_file(path);
    return GroupReader(file).text_attribute("format") == table_format;
  } catch (const Failure&) {
    return false;
  }
}

std::vector<Row> read_columns(const fs::path& path) {
  constexpr double largest_compression = 1100;  // by h5repack
  const Access access;
  try {
    return read_rows(open_file(path),
                     largest_compression * static_cast<double>(fs::file_size(path)));
  } catch (const Failure& failure) {
    throw InputError(fmt::format(
        "{}: the table is damaged or incomplete ({}). Copy it again, or run the sweep afresh",
        path.string(), failure.what()));
  }
}

}  // namespace qibem::hdf5
