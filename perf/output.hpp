#pragma once

#include <filesystem>

#include "perf/bench.hpp"

namespace qibem::perf {

/// The processor, its cores, the SIMD target, the BLAS and the huge-page setting.
nlohmann::ordered_json machine();

void print(const Figure& figure);
void print(const Table& table);

/// The title of the table that save() plots.
inline const std::string cost_table = "Cost against size";

/// Writes figures.json, ratios.svg and, if there is a cost table, costs.svg.
void save(const Bench& bench, const std::filesystem::path& folder);

}  // namespace qibem::perf
