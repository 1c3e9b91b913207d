#pragma once

#include "drivers/qibem/study.hpp"

namespace qibem::cli {

/// Solves these cases of the grid on all threads and ranks, which all make this call. On rank 0,
/// `finished` gets each case's number and object as soon as it is there, one at a time. A case that
/// fails or misses its accuracy has a message under `failure_key`.
void run_cases(const Study& study, std::vector<Index> cases, Context& context,
               const std::function<void(Index, const nlohmann::ordered_json&)>& finished);

/// Every rank gets the list that rank 0 makes.
std::vector<Index> list_of_first(const Context& context,
                                 const std::function<std::vector<Index>()>& make);

}  // namespace qibem::cli
