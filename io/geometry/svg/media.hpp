#pragma once

// The conditions of CSS at-rules, decided for an ordinary screen: 1280 by 800 pixels, in colour,
// with a light theme and a mouse.

#include <string_view>

namespace qibem::svg {

/// A list of media queries. An empty list holds; a query that is not understood does not.
bool media_holds(std::string_view queries);

/// The condition of @supports, in a browser that has every feature.
bool supports_holds(std::string_view condition);

}  // namespace qibem::svg
