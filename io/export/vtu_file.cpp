#include <fmt/format.h>

#include <bit>
#include <cstdint>
#include <ostream>

#include "io/export/formats.hpp"

namespace qibem {
namespace {

constexpr std::uint8_t vtk_line = 3;
constexpr std::uint8_t vtk_triangle = 5;

std::string base64(std::string_view bytes) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t k = 0; k < bytes.size(); k += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - k);
    unsigned group = 0;
    for (std::size_t i = 0; i < count; ++i)
      group |= static_cast<unsigned char>(bytes[k + i]) << (16 - 8 * i);
    for (std::size_t i = 0; i < 4; ++i)
      text += i <= count ? digits[group >> (18 - 6 * i) & 63] : '=';
  }
  return text;
}

/// Arrays are binary, which keeps every digit and can hold NaN.
template <class T>
void write_array(std::ostream& out, std::string_view name, const std::vector<T>& values,
                 int components = 1) {
  const std::uint64_t size = values.size() * sizeof(T);
  std::string bytes(reinterpret_cast<const char*>(&size), sizeof size);
  bytes.append(reinterpret_cast<const char*>(values.data()), size);
  const char* type = std::is_floating_point_v<T> ? "Float64" : sizeof(T) == 1 ? "UInt8" : "Int64";
  out << fmt::format(R"(<DataArray type="{}" Name="{}"{} format="binary">)", type, name,
                     components > 1 ? fmt::format(R"( NumberOfComponents="{}")", components) : "")
      << base64(bytes) << "</DataArray>\n";
}

struct Arrays {
  std::vector<double> points;
  std::vector<double> potential;
  std::vector<double> gradient;
  std::vector<double> density;
  std::vector<Index> connectivity;
  std::vector<Index> offsets;
  std::vector<std::uint8_t> types;
  std::vector<Index> curve;
  std::vector<Index> conductor;

  void add_point(Point p, double u, Point slope, double du_dn) {
    points.insert(points.end(), {p.real(), p.imag(), 0});
    potential.push_back(u);
    gradient.insert(gradient.end(), {slope.real(), slope.imag(), 0});
    density.push_back(du_dn);
  }
  void add_cell(std::initializer_list<Index> corners, Index on_curve, Index on_conductor) {
    connectivity.insert(connectivity.end(), corners);
    offsets.push_back(std::ssize(connectivity));
    types.push_back(corners.size() == 2 ? vtk_line : vtk_triangle);
    curve.push_back(on_curve);
    conductor.push_back(on_conductor);
  }
};

Arrays gather(const Solution& solution, const SampledBoundary& boundary,
              const SampledField& field) {
  Arrays arrays;
  const Index count = std::ssize(boundary.samples);
  for (Index k = 0, first = 0; k < count; ++k) {
    const BoundarySample& at = boundary.samples[k];
    arrays.add_point(at.position, at.potential, boundary.gradients[k], at.density);
    const bool last = k + 1 == count || boundary.samples[k + 1].curve != at.curve;
    if (!last || solution.boundary.curves[at.curve].closed) {
      arrays.add_cell({k, last ? first : k + 1}, at.curve, conductor_of(solution, at));
    }
    if (last) first = k + 1;
  }
  for (std::size_t k = 0; k < field.points.size(); ++k) {
    arrays.add_point(field.points[k], field.values[k].potential, field.values[k].gradient,
                     std::nan(""));
  }
  for (const auto& [a, b, c] : field.triangles)
    arrays.add_cell({count + a, count + b, count + c}, -1, -1);
  return arrays;
}

/// Regions are numbered from 0, and -1 stands for none.
void write_media_arrays(std::ostream& out, const Boundary& section, const SampledBoundary& boundary,
                        const SampledField& field) {
  std::vector<Index> region;
  std::vector<Index> back_region;
  std::vector<double> back_potential;
  std::vector<double> back_density;
  for (const BoundarySample& at : boundary.samples) {
    const Curve& curve = section.curves[at.curve];
    region.push_back(section.medium_of(curve.region(front)) - 1);
    back_region.push_back(std::max<Index>(section.medium_of(curve.region(back)) - 1, -1));
    back_potential.push_back(at.back_potential);
    back_density.push_back(at.back_density);
  }
  for (const FieldValue& value : field.values) region.push_back(value.medium - 1);
  write_array(out, "region", region);
  if (boundary.samples.empty()) return;
  back_region.resize(region.size(), -1);
  back_potential.resize(region.size(), std::nan(""));
  back_density.resize(region.size(), std::nan(""));
  write_array(out, "back_region", back_region);
  write_array(out, "back_potential", back_potential);
  write_array(out, "back_density", back_density);
}

std::vector<Index> cell_conditions(const Boundary& section, std::vector<Index> curves) {
  for (Index& c : curves) c = c < 0 ? -1 : static_cast<Index>(section.curves[c].condition);
  return curves;
}

}  // namespace

void write_vtu(std::ostream& out, const Solution& solution, const SampledBoundary& boundary,
               const SampledField& field) {
  const Arrays arrays = gather(solution, boundary, field);
  out << fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="{}" header_type="UInt64">
<UnstructuredGrid>
<Piece NumberOfPoints="{}" NumberOfCells="{}">
<PointData Scalars="potential" Vectors="gradient">
)",
                     std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian",
                     arrays.potential.size(), arrays.types.size());
  write_array(out, "potential", arrays.potential);
  write_array(out, "gradient", arrays.gradient, 3);
  if (!boundary.samples.empty()) write_array(out, "density", arrays.density);
  const bool mixed = is_mixed(solution.boundary);
  if (mixed) write_media_arrays(out, solution.boundary, boundary, field);
  out << "</PointData>\n<CellData>\n";
  write_array(out, "curve", arrays.curve);
  write_array(out, "conductor", arrays.conductor);
  if (mixed) write_array(out, "condition", cell_conditions(solution.boundary, arrays.curve));
  out << "</CellData>\n<Points>\n";
  write_array(out, "points", arrays.points, 3);
  out << "</Points>\n<Cells>\n";
  write_array(out, "connectivity", arrays.connectivity);
  write_array(out, "offsets", arrays.offsets);
  write_array(out, "types", arrays.types);
  out << "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

}  // namespace qibem
