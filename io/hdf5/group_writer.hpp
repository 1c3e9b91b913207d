#pragma once

#include <span>
#include <string>
#include <string_view>

#include "core/base/index.hpp"
#include "io/hdf5/library.hpp"

namespace qibem::hdf5 {

/// Adds to a group, with a checksum on every byte: attributes and small datasets lie within
/// object headers, and larger datasets in Fletcher32 chunks. Strings have a fixed length, because
/// HDF5 keeps no checksum of the others. Arrays are lists, or rows of `columns` numbers.
class GroupWriter {
 public:
  GroupWriter(Id file, const std::string& path);

  [[nodiscard]] GroupWriter add_group(const std::string& name) const;

  void set(const std::string& name, Index value) const;
  void set(const std::string& name, double value) const;
  void set(const std::string& name, std::string_view text) const;
  void set(const std::string& name, std::span<const std::string> texts) const;
  void set(const std::string& name, std::span<const double> values, Index columns = 0) const;

  void add(const std::string& name, std::string_view description, std::string_view text) const;
  void add(const std::string& name, std::string_view description, std::span<const double> values,
           Index columns = 0) const;
  void add(const std::string& name, std::string_view description, std::span<const Index> values,
           Index columns = 0) const;

  void add(const std::string& name, std::string_view description,
           std::span<const std::string> texts) const;

  /// An empty square dataset of doubles in Fletcher32 chunks of side x side.
  [[nodiscard]] Handle add_square(const std::string& name, std::string_view description,
                                  Index order, Index side) const;

 private:
  explicit GroupWriter(Handle group) : group_(std::move(group)) {}

  Handle group_;
};

}  // namespace qibem::hdf5
