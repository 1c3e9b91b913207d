#pragma once

// How the names in a DXF file are spelt: in UTF-8 from R2007 on, and before that in the code page
// of $DWGCODEPAGE, which many programs declare while they write UTF-8.

#include <string>
#include <string_view>

namespace qibem::dxf {

struct Encoding {
  std::string code_page = "CP1252";  ///< an iconv name
  bool binding = false;              ///< the page goes before UTF-8, not after
  bool doubtful = false;             ///< it is binding, but a name that passes as UTF-8 may be so
};

/// The rule before R2007: the page binds unless only UTF-8 fits the sample, which is the file's
/// text beyond ASCII. `declared` is the value of $DWGCODEPAGE.
Encoding declared_code_page(std::string_view declared, std::string_view sample);

/// As UTF-8, with the escapes \U+XXXX and \M+NXXXX replaced. It never fails.
std::string decoded_name(std::string_view bytes, const Encoding& encoding);

}  // namespace qibem::dxf
