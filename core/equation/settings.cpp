#include "core/equation/settings.hpp"

#include <fmt/format.h>

#include "core/base/errors.hpp"
#include "core/equation/choices.hpp"

namespace qibem {
namespace {

/// Calls visit(setting, value) for each setting that has a value.
template <class Visit>
void for_each_value(const Settings& settings, const Visit& visit) {
  for_each_setting(
      [&](const Setting& setting, const auto& member) {
        if constexpr (requires { member.has_value(); }) {
          if (member) visit(setting, *member);
        } else {
          visit(setting, member);
        }
      },
      settings);
}

}  // namespace

std::string Setting::fault(double value, bool whole) const {
  if (least <= value && value <= most && (!whole || value == std::floor(value))) return "";
  if (!is_size) {
    return fmt::format("give a {}number from {} to {}; it is {}", whole ? "whole " : "", least,
                       most, meaning);
  }
  return value > most
             ? "that makes over 1e18 elements, which no memory holds; give a smaller number"
             : fmt::format("give a whole number, at least {}; it is {}", least, meaning);
}

void check_settings(const Settings& settings) {
  const auto refuse = [&](std::string_view key, const auto& value, std::string_view why) {
    throw InputError(fmt::format("{} = {}: {}", settings.cite(std::string(key)), value, why));
  };
  for_each_value(settings, [&]<class T>(const Setting& setting, T value) {
    if constexpr (!std::is_enum_v<T>) {
      const std::string fault = setting.fault(static_cast<double>(value), std::is_integral_v<T>);
      if (!fault.empty()) refuse(setting.key, value, fault);
    }
  });
  const MeshSettings& mesh = settings.mesh;
  if (const int multiplicity = mesh.multiplicity.value_or(1); multiplicity > mesh.degree + 1) {
    refuse(
        "mesh.multiplicity", multiplicity,
        fmt::format("at degree {} give a whole number from 1 to {}", mesh.degree, mesh.degree + 1));
  }
  if (mesh.grading > 0 && !settings.symmetric()) {
    refuse("mesh.grading", mesh.grading,
           R"(qi1 and qi2 need equal elements, so give 0 or use the scheme "auto")");
  }
  if (mesh.coupling_floor && !settings.symmetric()) {
    refuse("mesh.coupling_floor", *mesh.coupling_floor,
           R"(qi1 and qi2 cannot refine a mesh, so remove this or use the scheme "auto")");
  }
  if (settings.at_infinity != AtInfinity::bounded && settings.domain == Domain::interior) {
    refuse("problem.at_infinity", fmt::format(R"("{}")", word_for(settings.at_infinity)),
           R"(an interior domain does not reach infinity; remove this or set domain = "exterior" )"
           R"(or "both")");
  }
}

std::string settings_text(const Settings& settings) {
  std::string text;
  std::string_view table;
  for_each_value(settings, [&]<class T>(const Setting& setting, T value) {
    const std::size_t dot = setting.key.find('.');
    if (setting.key.substr(0, dot) != table) {
      table = setting.key.substr(0, dot);
      text += fmt::format("{}[{}]\n", text.empty() ? "" : "\n", table);
    }
    if constexpr (std::is_enum_v<T>) {
      text += fmt::format("{} = \"{}\"\n", setting.key.substr(dot + 1), word_for(value));
    } else {
      text += fmt::format("{} = {}\n", setting.key.substr(dot + 1), value);
    }
  });
  return text;
}

}  // namespace qibem
