#include "io/text/point_table.hpp"

#include <fmt/format.h>

#include <array>
#include <map>

#include "core/base/errors.hpp"
#include "io/text/decode.hpp"
#include "io/text/scan.hpp"
#include "io/text/table_rows.hpp"

namespace qibem {
namespace {

using Cells = std::vector<std::string_view>;

struct Columns {
  std::size_t x = 0;
  std::size_t y = 1;
  std::size_t count = 2;
};

/// How well a heading names the axis: 2 for "X" or "x (mm)", 1 for "pos_x" or "x/c", else 0.
int names_axis(std::string_view heading, char axis) {
  std::string lower = lower_case(trim(heading.substr(0, heading.find_first_of("(["))));
  if (lower == std::string{axis}) return 2;
  if (lower == (axis == 'x' ? "points:0" : "points:1")) return 1;  // ParaView
  std::ranges::replace_if(
      lower, [](char c) { return !is_letter(c); }, ' ');
  return std::ranges::any_of(words(lower), [&](std::string_view word) {
    constexpr std::string_view affixes = " c p pos position coord coordinate point value";
    return (word.front() == axis && is_one_of(word.substr(1), affixes)) ||
           (word.back() == axis && is_one_of(word.substr(0, word.size() - 1), affixes));
  });
}

std::optional<Columns> named_columns(std::string_view row, char separator) {
  Cells cells;
  split_cells(row, separator, cells);
  if (cells.size() == 1 && separator != ' ') return named_columns(row, ' ');
  if (separator == ' ') {  // units stand apart in "x (mm) y (mm)"
    std::erase_if(cells, [](auto cell) { return cell.starts_with('(') || cell.starts_with('['); });
  }
  const auto best = [&](char axis) {
    const auto at =
        std::ranges::max_element(cells, {}, [&](auto c) { return names_axis(c, axis); });
    return at == cells.end() || names_axis(*at, axis) == 0
               ? npos
               : static_cast<std::size_t>(at - cells.begin());
  };
  const Columns columns{best('x'), best('y'), cells.size()};
  const bool numbers =
      std::ranges::any_of(cells, [](auto c) { return cell_number(c).has_value(); });
  if (numbers || columns.x == npos || columns.y == npos || columns.x == columns.y) return {};
  return columns;
}

/// Watches the decimal marks: "1,250" is 1.25 or 1250, and only the other numbers can tell.
class DecimalMarks {
 public:
  void see(std::string_view cell, Index line) {
    const std::size_t at = cell.find_last_of(".,");
    if (at == npos) return;
    Use& use = cell[at] == ',' ? comma_ : point_;
    const std::size_t sign = is_digit(cell[0]) ? 0 : 1;
    const bool grouped = cell.size() == at + 4 && at > sign && at <= sign + 3 &&
                         cell[sign] != '0' && std::ranges::all_of(cell.substr(at + 1), is_digit);
    if (!grouped) use.decimal = true;
    if (grouped && use.line == 0) use = {use.decimal, cell, line};
  }

  void check(char separator, std::string_view name) const {
    const bool commas_may_group =
        separator == ',' || separator == '\t' || point_.decimal || point_.line > 0;
    const Use* doubt = comma_.line > 0 && !comma_.decimal && commas_may_group ? &comma_
                       : point_.line > 0 && !point_.decimal && comma_.decimal ? &point_
                                                                              : nullptr;
    if (doubt == nullptr) return;
    throw InputError(fmt::format(
        "{}:{}: {} is ambiguous, as its mark may set off decimals or thousands; write the numbers "
        "with a decimal point and without thousands separators",
        name, doubt->line, excerpt(doubt->example)));
  }

 private:
  struct Use {
    bool decimal = false;
    std::string_view example;  ///< the first number that reads both ways
    Index line = 0;
  };
  Use point_;
  Use comma_;
};

class TableReader {
 public:
  TableReader(std::string_view text, std::string_view name)
      : name_(name),
        text_(split_rows(text)),
        rows_(text_.rows),
        separator_(find_separator(rows_)) {}

  PointTable read() {
    find_columns();
    table_.rows.reserve(rows_.size());
    drop_footer();
    for (const TextRow& row : rows_) {
      if (const auto point = point_in(row)) {
        check_commas(row);
        marks_.see(cells_[columns_.x], row.line);
        marks_.see(cells_[columns_.y], row.line);
        table_.rows.push_back({*point, row.line, static_cast<int>(cells_.size()), row.after_gap});
      } else if (table_.rows.empty() ? !is_title(row) : row.text != header_.text) {
        refuse_row(row);
      }
    }
    if (table_.rows.empty()) {
      throw InputError(fmt::format(
          "{}: there are no points in the file; give two numbers, x and y, in each row", name_));
    }
    marks_.check(separator_, name_);
    if (!table_.named_columns) check_row_numbers();
    return std::move(table_);
  }

 private:
  [[noreturn]] void refuse(Index line, std::string_view cause) const {
    throw InputError(fmt::format("{}:{}: {}", name_, line, cause));
  }

  [[nodiscard]] std::string_view cell(std::size_t k) const {
    return k < cells_.size() ? cells_[k] : std::string_view();
  }

  std::optional<Point> point_in(const TextRow& row) {
    split_cells(row.text, separator_, cells_);
    const auto x = cell_number(cell(columns_.x));
    const auto y = cell_number(cell(columns_.y));
    return x && y ? std::optional(Point(*x, *y)) : std::nullopt;
  }

  /// The first two columns of numbers in the row that is split into cells_.
  [[nodiscard]] std::optional<Columns> number_columns() const {
    std::vector<std::size_t> found;
    for (std::size_t k = 0; k < cells_.size() && found.size() < 2; ++k) {
      if (cell_number(cells_[k])) found.push_back(k);
    }
    if (found.size() < 2) return std::nullopt;
    return Columns{found[0], found[1], cells_.size()};
  }

  /// What most rows look like. Later rows win a tie, since titles come first.
  Columns usual_columns() {
    std::map<std::array<std::size_t, 3>, int> votes;
    Columns usual;
    int most = 0;
    for (std::size_t k = 0; k < rows_.size(); k += 1 + rows_.size() / 500) {
      split_cells(rows_[k].text, separator_, cells_);
      const auto found = number_columns();
      if (found && ++votes[{found->x, found->y, found->count}] >= most) {
        usual = *found;
        most = votes[{found->x, found->y, found->count}];
      }
    }
    return usual;
  }

  /// The last row above the data that names x and y, or else such a comment, as NumPy writes.
  std::optional<Columns> find_header() {
    std::optional<Columns> named;
    std::size_t k = 0;
    for (std::size_t data_rows = 0; k < rows_.size() && k < 200 && data_rows < 10; ++k) {
      if (const auto found = named_columns(rows_[k].text, separator_)) {
        named = found;
        header_ = rows_[k];
      } else if (point_in(rows_[k])) {
        if (named || data_rows++ == k) break;
      }
    }
    if (named) {
      while (!rows_.empty() && rows_.front().line <= header_.line) rows_ = rows_.subspan(1);
      return named;
    }
    for (const TextRow& comment : text_.comments) {
      if (k < rows_.size() && comment.line > rows_[k].line) break;
      const auto found = named_columns(comment.text, separator_);
      if (found && found->count == columns_.count) named = found;
    }
    return named;
  }

  void find_columns() {
    columns_ = usual_columns();
    const std::optional<Columns> named = find_header();
    if (!named) return;
    if (separator_ == ' ' && named->count != columns_.count) {
      // A title that speaks of x and y, or a header that leaves the last columns unnamed.
      if (columns_.count == 2 ? named->x < named->y : named->x == 0 && named->y == 1) return;
      refuse(header_.line,
             fmt::format("the header has {} names, but the rows have {} cells; give each column "
                         "one name without spaces",
                         named->count, columns_.count));
    }
    columns_ = *named;
    table_.named_columns = true;
  }

  /// Whether the row in cells_, which is no point and comes before the first, is harmless.
  [[nodiscard]] bool is_title(const TextRow& row) const {
    const std::string_view x = cell(columns_.x);
    const std::string_view y = cell(columns_.y);
    if (!table_.named_columns && cells_.size() == 1 && cell_number(x)) {  // a count of the points
      const auto below = std::ranges::count_if(rows_, [&](auto r) { return r.line > row.line; });
      return cell_number(x) == static_cast<double>(below);
    }
    // A point with another separator than the rest.
    if (row.text.find_first_not_of("0123456789+-.eE,;| \t") == npos && cells_.size() == 1) {
      return trim(row.text).find_first_of(",;| \t") == npos;
    }
    const auto spoilt = [](std::string_view c) { return !c.empty() && is_spoilt_number(c); };
    if (y.ends_with('%') && !x.empty() && is_letter(x[0]) && columns_.x == 0)
      return true;  // "A-2.5 9%"
    if (!cell_number(x) && !cell_number(y)) return !spoilt(x) || !spoilt(y);
    if (table_.named_columns) return false;
    // One number and one word: "NACA 0012", "2024 survey" and "Count,35" are titles.
    const auto [number, word] = cell_number(x) ? std::pair(x, y) : std::pair(y, x);
    if (is_spoilt_number(word)) return false;
    const bool whole = std::ranges::all_of(number, is_digit);
    if (cell_number(x)) return whole && separator_ == ' ';
    return separator_ == ' '
               ? whole || cells_.size() != columns_.count || std::ranges::all_of(word, is_letter)
               : whole && std::ranges::none_of(word, is_digit);
  }

  /// The largest coordinate in the rows of the usual length.
  double largest_coordinate() {
    double largest = 0;
    for (const TextRow& row : rows_) {
      const auto p = point_in(row);
      if (p && cells_.size() == columns_.count) {
        largest = std::max({largest, std::abs(p->real()), std::abs(p->imag())});
      }
    }
    return largest;
  }

  /// Below the table: remarks, a word such as END, and a row of totals.
  void drop_footer() {
    if (rows_.empty()) return;
    if (!point_in(rows_.back()) || cells_.size() > columns_.count) {
      const TableLayout layout{separator_, columns_.x, columns_.y, columns_.count,
                               largest_coordinate()};
      std::size_t end = rows_.size();
      while (end > 1 && is_remark(rows_[end - 1].text, layout, true)) --end;
      while (end < rows_.size() && point_in(rows_[end])) ++end;
      while (end < rows_.size() && rows_[end].text == header_.text) ++end;
      if (end < rows_.size() && is_remark(rows_[end].text, layout, rows_[end].after_gap)) {
        table_.remark_line = rows_[end].line;
        rows_ = rows_.first(end);
      }
    }
    if (rows_.size() > 2 && point_in(rows_.back()) &&
        is_one_of(lower_case(cells_[0]), "total totals sum average")) {
      rows_ = rows_.first(rows_.size() - 1);
    }
  }

  [[noreturn]] void refuse_row(const TextRow& row) const {
    const bool x_reads = cell_number(cell(columns_.x)).has_value();
    const std::size_t column = x_reads ? columns_.y : columns_.x;
    const std::string fault = cell(column).empty()
                                  ? "is missing"
                                  : "is " + excerpt(cell(column)) + ", not a finite number";
    const std::string between = separator_ == ' '    ? "spaces"
                                : separator_ == '\t' ? "tabs"
                                                     : excerpt({&separator_, 1});
    refuse(row.line,
           fmt::format("{} (column {}) {} in the row {}; give numbers separated by {} as "
                       "in the other rows, or start the row with # to leave it out",
                       x_reads ? 'y' : 'x', column + 1, fault, excerpt(trim(row.text)), between));
  }

  /// "0,25,0,5" may be two numbers with decimal commas.
  void check_commas(const TextRow& row) {
    if (separator_ != ',' || row.text.find_first_of(".\"") != npos) return;
    const auto numbers = static_cast<std::size_t>(
        std::ranges::count_if(cells_, [](auto c) { return cell_number(c).has_value(); }));
    const bool too_many =
        table_.named_columns ? cells_.size() > columns_.count && cell_number(cells_[columns_.count])
                             : numbers > 3 || (numbers == 3 && cells_.size() != columns_.count);
    if (!too_many || (!table_.named_columns && has_decimal_points())) return;
    refuse(row.line, fmt::format("the row {} is ambiguous, as its commas may separate columns or "
                                 "mark decimals; separate the columns with semicolons, or name "
                                 "each one in a header",
                                 excerpt(trim(row.text))));
  }

  bool has_decimal_points() {
    if (!decimal_points_) {
      decimal_points_ = std::ranges::any_of(rows_, [](const TextRow& row) {
        return row.text.find('.') != npos && std::ranges::count_if(row.text, is_letter) < 3;
      });
    }
    return decimal_points_;
  }

  /// "1 0.5 0.2", "2 0.6 0.3" may be number, x, y as well as x, y, z.
  void check_row_numbers() {
    const std::vector<PointRow>& rows = table_.rows;
    if (rows.size() < 2 || columns_.count < columns_.y + 2) return;
    const auto counts = [&](double (*part)(const PointRow&)) {
      for (std::size_t k = 1; k < rows.size(); ++k) {
        if (part(rows[k]) != part(rows[k - 1]) + 1) return false;
      }
      return part(rows[0]) == 0 || part(rows[0]) == 1;
    };
    const bool numbered = counts([](const PointRow& r) { return r.point.real(); }) ||
                          (columns_.count > columns_.y + 2 &&
                           counts([](const PointRow& r) { return r.point.imag(); }));
    if (!numbered) return;
    for (const TextRow& row : rows_) {
      if (!point_in(row) || cell_number(cell(columns_.y + 1)).value_or(0) == 0) continue;
      refuse(rows[0].line,
             "the columns are ambiguous, as one counts up like a row number; put a header above "
             "them that names x and y, such as \"n x y\"");
    }
  }

  std::string_view name_;
  TextRows text_;
  std::span<const TextRow> rows_;  ///< without the header and the footer, once they are found
  char separator_;
  TextRow header_;
  Columns columns_;
  Cells cells_;
  DecimalMarks marks_;
  bool decimal_points_ = false;
  PointTable table_;
};

}  // namespace

PointTable parse_point_table(std::string_view text, std::string_view name) {
  return TableReader(plain_punctuation(text), name).read();
}

PointTable read_point_table(const std::filesystem::path& path) {
  return parse_point_table(read_text(path), path.string());
}

}  // namespace qibem
