#include <fmt/format.h>

#include <bit>
#include <cstdint>
#include <cstring>

#include "io/export/formats.hpp"

namespace qibem {
namespace {

constexpr std::uint8_t vtk_line = 3;
constexpr std::uint8_t vtk_triangle = 5;

/// Half the bytes of an Index. The command keeps the points to some millions.
using Number = std::int32_t;

/// The two digits of each 12 bits.
constexpr auto base64_pairs = [] {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::array<std::array<char, 2>, 4096> pairs{};
  for (std::size_t k = 0; k < pairs.size(); ++k) pairs[k] = {digits[k / 64], digits[k % 64]};
  return pairs;
}();

/// Bytes that do not fill the last group of three are padded.
void append_base64(std::string& text, std::span<const unsigned char> bytes) {
  const std::size_t start = text.size();
  text.resize(start + (bytes.size() + 2) / 3 * 4);
  char* out = text.data() + start;
  const auto put = [&](const unsigned char* three) {
    const unsigned group = three[0] << 16 | three[1] << 8 | three[2];
    std::memcpy(out, base64_pairs[group >> 12].data(), 2);
    std::memcpy(out + 2, base64_pairs[group & 4095].data(), 2);
    out += 4;
  };
  const std::size_t rest = bytes.size() % 3;
  for (std::size_t k = 0; k + rest < bytes.size(); k += 3) put(&bytes[k]);
  if (rest == 0) return;
  std::array<unsigned char, 3> last{};
  std::ranges::copy(bytes.last(rest), last.begin());
  put(last.data());
  std::fill(out - (3 - rest), out, '=');
}

/// Arrays are binary, which keeps every digit and can hold NaN.
struct ArrayWriter {
  const Executor& executor;
  const TextSink& sink;

  /// The values entry(k) for k below the count, in parts of whole groups of three bytes.
  template <class T, class Entry>
  void write(std::string_view name, Index count, const Entry& entry, int components = 1) const {
    const char* type = std::is_floating_point_v<T> ? "Float64" : sizeof(T) == 1 ? "UInt8" : "Int32";
    sink(fmt::format(R"(<DataArray type="{}" Name="{}"{} format="binary">)", type, name,
                     components > 1 ? fmt::format(R"( NumberOfComponents="{}")", components) : ""));
    // The size of the data comes first, and takes the place of this many values.
    constexpr Index head = sizeof(std::uint64_t) / sizeof(T);
    const std::uint64_t size = count * sizeof(T);
    const auto append = [&](Range run, std::string& text) {
      std::vector<T> values(run.size());
      if (run.begin == 0) std::memcpy(values.data(), &size, sizeof size);
      for (Index k = std::max(run.begin, head); k < run.end; ++k)
        values[k - run.begin] = static_cast<T>(entry(k - head));
      append_base64(
          text, {reinterpret_cast<const unsigned char*>(values.data()), values.size() * sizeof(T)});
    };
    write_in_order(executor, head + count, Index{3} * 4096, append, sink);
    sink("</DataArray>\n");
  }
};

/// The points of the boundary and then those of the field; the lines and then the triangles.
struct VtuPiece {
  const Solution& solution;
  const SampledBoundary& boundary;
  const SampledField& field;
  ArrayWriter arrays;
  const Boundary& section = solution.boundary;
  Index samples = std::ssize(boundary.samples);
  Index points = samples + std::ssize(field.points);
  std::vector<std::array<Index, 2>> lines = boundary_lines();
  Index cells = std::ssize(lines) + std::ssize(field.triangles);

  [[nodiscard]] std::vector<std::array<Index, 2>> boundary_lines() const {
    std::vector<std::array<Index, 2>> found;
    for (Index k = 0, first = 0; k < samples; ++k) {
      const Index c = boundary.samples[k].curve;
      const bool last = k + 1 == samples || boundary.samples[k + 1].curve != c;
      if (!last || section.curves[c].closed) found.push_back({k, last ? first : k + 1});
      if (last) first = k + 1;
    }
    return found;
  }

  /// From of_sample(BoundarySample) and of_value(FieldValue).
  template <class T, class OfSample, class OfValue>
  void at_points(std::string_view name, const OfSample& of_sample, const OfValue& of_value) const {
    arrays.write<T>(name, points, [&](Index k) {
      return k < samples ? std::invoke(of_sample, boundary.samples[k])
                         : std::invoke(of_value, field.values[k - samples]);
    });
  }

  /// From vector(k) for each point, with 0 as the third component.
  template <class Vector>
  void vectors(std::string_view name, const Vector& vector) const {
    const auto component = [&](Index k) {
      const Point v = vector(k / 3);
      return std::array{v.real(), v.imag(), 0.0}[k % 3];
    };
    arrays.write<double>(name, 3 * points, component, 3);
  }

  /// From of_sample() at the start of each line, and -1 on triangles.
  template <class OfSample>
  void on_lines(std::string_view name, const OfSample& of_sample) const {
    arrays.write<Number>(name, cells, [&](Index k) {
      return k < std::ssize(lines) ? of_sample(boundary.samples[lines[k][0]]) : -1;
    });
  }

  /// Regions are numbered from 0, and -1 stands for none.
  void write_point_data() const {
    const auto none = [](const FieldValue&) { return std::numeric_limits<double>::quiet_NaN(); };
    at_points<double>("potential", &BoundarySample::potential, &FieldValue::potential);
    vectors("gradient", [&](Index k) {
      return k < samples ? boundary.gradients[k] : field.values[k - samples].gradient;
    });
    if (samples > 0) at_points<double>("density", &BoundarySample::density, none);
    if (!is_mixed(section)) return;
    const auto region_on = [&](Bank bank) {
      return [this, bank](const BoundarySample& at) {
        return std::max<Index>(section.medium_of(section.curves[at.curve].region(bank)) - 1, -1);
      };
    };
    at_points<Number>("region", region_on(front),
                      [](const FieldValue& at) { return at.medium - 1; });
    if (samples == 0) return;
    at_points<Number>("back_region", region_on(back), [](const FieldValue&) { return Index{-1}; });
    at_points<double>("back_potential", &BoundarySample::back_potential, none);
    at_points<double>("back_density", &BoundarySample::back_density, none);
  }

  void write_cell_data() const {
    on_lines("curve", [](const BoundarySample& at) { return at.curve; });
    on_lines("conductor", [&](const BoundarySample& at) { return conductor_of(solution, at); });
    if (!is_mixed(section)) return;
    on_lines("condition", [&](const BoundarySample& at) {
      return static_cast<Index>(section.curves[at.curve].condition);
    });
  }

  void write_cells() const {
    const Index count = std::ssize(lines);
    arrays.write<Number>("connectivity", 3 * cells - count, [&](Index k) {
      const Index corner = k - 2 * count;
      return corner < 0 ? lines[k / 2][k % 2] : samples + field.triangles[corner / 3][corner % 3];
    });
    arrays.write<Number>("offsets", cells,
                         [&](Index k) { return 3 * (k + 1) - std::min(k + 1, count); });
    arrays.write<std::uint8_t>("types", cells,
                               [&](Index k) { return k < count ? vtk_line : vtk_triangle; });
  }
};

}  // namespace

void write_vtu(const Solution& solution, const SampledBoundary& boundary, const SampledField& field,
               const Executor& executor, const TextSink& sink) {
  const VtuPiece piece{solution, boundary, field, {executor, sink}};
  sink(fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="{}" header_type="UInt64">
<UnstructuredGrid>
<Piece NumberOfPoints="{}" NumberOfCells="{}">
<PointData Scalars="potential" Vectors="gradient">
)",
                   std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian",
                   piece.points, piece.cells));
  piece.write_point_data();
  sink("</PointData>\n<CellData>\n");
  piece.write_cell_data();
  sink("</CellData>\n<Points>\n");
  piece.vectors("points", [&](Index k) {
    return k < piece.samples ? boundary.samples[k].position : field.points[k - piece.samples];
  });
  sink("</Points>\n<Cells>\n");
  piece.write_cells();
  sink("</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
}

}  // namespace qibem
