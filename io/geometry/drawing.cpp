#include "io/geometry/drawing.hpp"

#include <fmt/format.h>

#include "io/geometry/dxf/records.hpp"
#include "io/geometry/formats.hpp"
#include "io/geometry/xml_file.hpp"
#include "io/text/decode.hpp"
#include "io/text/scan.hpp"

namespace qibem {
namespace {

constexpr std::string_view readable =
    ".dxf .svg .xml .csv .tsv .txt .dat .xy .xyz .pts .cor .prn .tab";
constexpr std::string_view foreign =
    ".dwg .dwf .dgn .step .stp .iges .igs .stl .obj .3dm .sldprt .fcstd .ai .eps .pdf .gds .gbr "
    ".msh";

std::string extension_of(const std::filesystem::path& path) {
  return lower_case(path.extension().string());
}

void refuse_foreign(std::string_view bytes, const std::string& name) {
  const std::string extension = extension_of(name);
  const bool dwg = bytes.starts_with("AC10") && bytes.size() > 6 && bytes[6] == 0;
  if (dwg || is_one_of(extension, foreign)) {
    throw InputError(
        fmt::format("{}: this is a {} file, which cannot be read; export the outline as DXF or SVG",
                    name, dwg || extension == ".dwg" ? "DWG" : extension));
  }
  if (bytes.starts_with("version https://git-lfs")) {
    throw InputError(name + ": this is a Git LFS pointer; fetch the file with `git lfs pull`");
  }
}

bool starts_like_dxf(std::string_view bytes) {
  if (bytes.starts_with(dxf::binary_mark)) return true;
  std::string head(bytes.substr(0, 4096));
  std::erase_if(head, [](char c) { return !is_space(c) && !is_letter(c) && !is_digit(c); });
  const std::vector<std::string_view> start = words(head);
  return start.size() > 1 && (start[0] == "0" || start[0] == "999") &&
         std::ranges::find(start, "SECTION") != start.end();
}

void read_xml(std::string text, Collector& out) {
  const XmlFile xml(std::move(text), out.file());
  const std::string_view root = local_name(xml.root());
  if (root == "svg") return read_svg(xml, out);
  if (root == "xml" || root == "Geometry") return read_gismo(xml, out);
  throw InputError(
      fmt::format("{}: the root element is {}; give an SVG (<svg>) or G+Smo (<xml>) file",
                  xml.place(xml.root()), excerpt(root)));
}

}  // namespace

bool is_geometry_file(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  return is_one_of(extension, readable) || is_one_of(extension, foreign) || extension == ".svgz";
}

Drawing parse_drawing(std::string_view bytes, const std::string& name,
                      std::span<const std::string> layers) {
  refuse_foreign(bytes, name);
  Collector out(name, layers);
  if (starts_like_dxf(bytes)) {
    read_dxf(bytes, out);
    return out.finish();
  }
  std::string text = decode_text(bytes, name, declared_encoding(bytes));
  const std::string_view content = trim(text);
  const std::string extension = extension_of(name);
  if (content.empty()) throw InputError(name + ": the file is empty; save it again");
  if (const std::string head = lower_case(content.substr(0, 14));
      head == "<!doctype html" || head.starts_with("<html")) {
    throw InputError(name + ": this is a web page; download the file itself (the raw one)");
  }
  if (content.starts_with('<') || is_one_of(extension, ".svg .xml")) {
    read_xml(std::move(text), out);
  } else if (extension == ".dxf") {
    read_dxf(bytes, out);
  } else {
    read_point_list(text, out);
  }
  return out.finish();
}

Drawing read_drawing(const std::filesystem::path& path, std::span<const std::string> layers) {
  return parse_drawing(read_bytes(path), path.string(), layers);
}

}  // namespace qibem
