#include "io/version.hpp"

namespace qibem {

std::string_view version() { return QIBEM_VERSION; }

}  // namespace qibem
