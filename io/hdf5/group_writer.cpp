#include "io/hdf5/group_writer.hpp"

#include <hdf5.h>

#include <array>
#include <bit>

#include "io/hdf5/checksum.hpp"

namespace qibem::hdf5 {
namespace {

/// An object header holds a little under 64 KiB.
constexpr std::size_t largest_compact_bytes = 60000;
constexpr Index chunk_bytes = 1 << 19;

Handle scalar_space() { return Handle(H5Screate(H5S_SCALAR)); }

std::array<hsize_t, 2> extents(Index rows, Index columns) {
  return {static_cast<hsize_t>(rows), static_cast<hsize_t>(columns)};
}

Handle array_space(Index count, Index columns) {
  const Index rows = columns > 0 ? count / columns : count;
  return Handle(H5Screate_simple(columns > 0 ? 2 : 1, extents(rows, columns).data(), nullptr));
}

Handle string_type(std::size_t length) {
  Handle type(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type, length));
  checked(H5Tset_strpad(type, H5T_STR_NULLPAD));
  checked(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

/// HDF5 has no strings of length 0.
std::string_view padded(std::string_view text) {
  static constexpr char null = 0;
  return text.empty() ? std::string_view(&null, 1) : text;
}

/// The texts in a row, each padded to the one length.
std::pair<std::string, std::size_t> text_table(std::span<const std::string> texts) {
  std::size_t length = 1;
  for (const std::string& text : texts) length = std::max(length, text.size());
  std::string table;
  for (const std::string& text : texts) table.append(text).append(length - text.size(), '\0');
  return {table, length};
}

void set_attribute(Id object, const std::string& name, Id type, Id space, const void* data) {
  const Handle attribute(H5Acreate2(object, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT));
  if (data) checked(H5Awrite(attribute, type, data));
}

void set_text(Id object, const std::string& name, std::string_view text) {
  text = padded(text);
  set_attribute(object, name, string_type(text.size()), scalar_space(), text.data());
}

Handle creation_properties(Id kind) {
  Handle properties(H5Pcreate(kind));
  checked(H5Pset_obj_track_times(properties, false));
  return properties;
}

void use_chunks(Id properties, Index rows, Index columns) {
  checked(H5Pset_chunk(properties, columns > 0 ? 2 : 1, extents(rows, columns).data()));
  checked(H5Pset_fletcher32(properties));
}

Handle create_dataset(Id group, const std::string& name, std::string_view description, Id type,
                      Id space, Id properties) {
  Handle dataset(
      H5Dcreate2(group, name.c_str(), type, space, H5P_DEFAULT, properties, H5P_DEFAULT));
  set_text(dataset, "description", description);
  return dataset;
}

/// `chunk_rows` and `columns` shape the chunks of a large dataset; with no rows it is one piece.
void add_dataset(Id group, const std::string& name, std::string_view description, Id type, Id space,
                 std::span<const std::byte> bytes, Index chunk_rows, Index columns) {
  const Handle properties = creation_properties(H5P_DATASET_CREATE);
  const bool large = bytes.size() > largest_compact_bytes;
  if (large && chunk_rows > 0) use_chunks(properties, chunk_rows, columns);
  if (!large && !bytes.empty()) checked(H5Pset_layout(properties, H5D_COMPACT));
  Handle dataset = create_dataset(group, name, description, type, space, properties);
  if (large) {
    const auto hash = std::bit_cast<std::int64_t>(digest(bytes));
    set_attribute(dataset, "digest", H5T_NATIVE_INT64, scalar_space(), &hash);
  }
  if (!bytes.empty()) checked(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data()));
  if (large) checked(H5Dflush(dataset));
  dataset.close();
}

template <class T>
void add_array(Id group, const std::string& name, std::string_view description, Id type,
               std::span<const T> values, Index columns) {
  // Chunks of equal length, since the last one takes its full room on disk.
  const Index rows = std::ssize(values) / std::max<Index>(columns, 1);
  const Index chunks = 1 + static_cast<Index>(values.size_bytes()) / chunk_bytes;
  add_dataset(group, name, description, type, array_space(std::ssize(values), columns),
              std::as_bytes(values), ceil_div(rows, chunks), columns);
}

}  // namespace

GroupWriter::GroupWriter(Id file, const std::string& path)
    : group_(H5Gopen2(file, path.c_str(), H5P_DEFAULT)) {}

GroupWriter GroupWriter::add_group(const std::string& name) const {
  return GroupWriter(Handle(H5Gcreate2(group_, name.c_str(), H5P_DEFAULT,
                                       creation_properties(H5P_GROUP_CREATE), H5P_DEFAULT)));
}

void GroupWriter::set(const std::string& name, Index value) const {
  set_attribute(group_, name, H5T_NATIVE_INT64, scalar_space(), &value);
}

void GroupWriter::set(const std::string& name, double value) const {
  set_attribute(group_, name, H5T_NATIVE_DOUBLE, scalar_space(), &value);
}

void GroupWriter::set(const std::string& name, std::string_view text) const {
  set_text(group_, name, text);
}

void GroupWriter::set(const std::string& name, std::span<const std::string> texts) const {
  const auto [table, length] = text_table(texts);
  set_attribute(group_, name, string_type(length), array_space(std::ssize(texts), 0), table.data());
}

void GroupWriter::set(const std::string& name, std::span<const double> values,
                      Index columns) const {
  set_attribute(group_, name, H5T_NATIVE_DOUBLE, array_space(std::ssize(values), columns),
                values.data());
}

void GroupWriter::add(const std::string& name, std::string_view description,
                      std::string_view text) const {
  text = padded(text);
  add_dataset(group_, name, description, string_type(text.size()), scalar_space(),
              std::as_bytes(std::span(text)), 0, 0);
}

void GroupWriter::add(const std::string& name, std::string_view description,
                      std::span<const double> values, Index columns) const {
  add_array(group_, name, description, H5T_NATIVE_DOUBLE, values, columns);
}

void GroupWriter::add(const std::string& name, std::string_view description,
                      std::span<const Index> values, Index columns) const {
  add_array(group_, name, description, H5T_NATIVE_INT64, values, columns);
}

void GroupWriter::add(const std::string& name, std::string_view description,
                      std::span<const std::string> texts) const {
  const auto [table, length] = text_table(texts);
  const Index chunks = 1 + std::ssize(table) / chunk_bytes;
  add_dataset(group_, name, description, string_type(length), array_space(std::ssize(texts), 0),
              std::as_bytes(std::span(table)), ceil_div(std::ssize(texts), chunks), 0);
}

Handle GroupWriter::add_square(const std::string& name, std::string_view description, Index order,
                               Index side) const {
  const Handle properties = creation_properties(H5P_DATASET_CREATE);
  use_chunks(properties, side, side);
  return create_dataset(group_, name, description, H5T_NATIVE_DOUBLE,
                        array_space(order * order, order), properties);
}

}  // namespace qibem::hdf5
