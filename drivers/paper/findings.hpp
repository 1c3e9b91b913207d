#pragma once

// What a study produces, apart from how it is shown or stored.

#include <optional>
#include <string>
#include <vector>

#include "core/base/index.hpp"
#include "io/plot/chart.hpp"

namespace qibem::paper {

/// Text for the terminal and, for a number, all its digits for the files.
struct Cell {
  std::string text{};
  std::optional<double> value{};
};

Cell count(Index value);
/// With this many decimals; an empty cell if there is no value.
Cell scientific(std::optional<double> value, int decimals = 2);
Cell fixed(std::optional<double> value, int decimals = 2);

struct Table {
  std::string title;  ///< of a data table, the stem of its file
  std::vector<std::string> headings;
  std::vector<std::vector<Cell>> rows{};
  std::vector<std::string> notes{};
};

struct Figure {
  std::string name;  ///< the stem of its file
  std::vector<Chart> panels{};
};

struct Findings {
  std::vector<Table> shown;  ///< for the terminal
  std::vector<Table> data;   ///< for CSV and JSON, one measurement a row
  std::vector<Figure> figures;
  int cells_matched = 0;       ///< of the paper's error cells
  int cells_unattainable = 0;  ///< matched against the best approximation instead
  std::vector<std::string> cells_off;
};

/// The errors of one rule on a run of meshes.
struct ErrorCurve {
  std::string rule;
  int nodes = 0;           ///< on the support of an interior B-spline; 0 if that is not fixed
  std::string expected{};  ///< the order in h that the paper states
  std::vector<double> errors{};
};

/// Errors against h on uniform meshes of [-1, 1], each half as fine as the next.
struct Convergence {
  std::vector<Index> elements;
  std::vector<ErrorCurve> curves{};
};

/// The length of an element as a fraction, such as "2/5".
std::string mesh_size_text(Index elements);
/// "QI2, 7 nodes", in the colour and with the marker that the rule has in every figure.
Series rule_series(const std::string& rule, int nodes);

/// Adds a table for the terminal, a row a rule, and the data table `name`.
void add_tables(Findings& findings, const std::string& name, const std::string& title,
                const Convergence& convergence, const std::string& expected_heading);
Chart convergence_chart(const std::string& title, const Convergence& convergence);

}  // namespace qibem::paper
