#include "drivers/paper/printed_tables.hpp"

namespace qibem::paper {

std::vector<QiSettings> choices_like(const PrintedTable& table, int d, const Settings& settings) {
  std::vector<QiSettings> choices;
  for (const PrintedColumn& column : table.columns) {
    const QiSettings& model = column.choice;
    for (const int nodes : settings.nodes.empty() ? std::vector{model.nodes} : settings.nodes) {
      const QiSettings choice = choose_qi(model.procedure, d, nodes, settings);
      if (std::ranges::count(choices, choice) == 0) choices.push_back(choice);
    }
  }
  return choices;
}

}  // namespace qibem::paper
