#include "io/report/line_json.hpp"

#include "core/line/modes.hpp"
#include "io/report/json_fields.hpp"

namespace qibem {
namespace {

using namespace json_fields;

Json attenuation_json(Attenuation loss) {
  return {{"attenuation_db_per_m", loss.total()},
          {"conductor_db_per_m", loss.conductor},
          {"dielectric_db_per_m", loss.dielectric}};
}

/// With one signal, its mode's figures are the line's; and with a pair, the odd mode's matter most.
Json losses_json(const TransmissionLine& line, std::span<const Mode> modes, double frequency) {
  Json json{{"frequency_hz", frequency}, {"g_s_per_m", rows_of(line.conductance(frequency))}};
  if (line.skin) {
    json["r_ohm_per_m"] = rows_of(line.resistance(frequency));
    json["r_reference_ohm_per_m"] = rows_of(line.skin->of_reference, std::sqrt(frequency));
  }
  for (const Mode& mode : modes) {
    const Attenuation loss = attenuation(line, mode, frequency);
    json["modes"].push_back(attenuation_json(loss));
    if (line.size() == 1) json.update(attenuation_json(loss));
    if (!pair_impedances(line)) continue;
    json[mode.is_odd() ? "differential_db_per_m" : "common_db_per_m"] = loss.total();
  }
  return json;
}

void put_impedances(const TransmissionLine& line, std::span<const Mode> modes, Json& json) {
  const Matrix impedances = impedance_matrix(line);
  if (line.size() == 1) {
    json["impedance_ohm"] = impedances(0, 0);
    json["effective_permittivity"] = modes[0].effective_permittivity();
    json["delay_s_per_m"] = modes[0].delay;
  }
  if (const std::optional<MixedImpedances> mixed = mixed_impedances(line)) {
    json["differential_ohm"] = mixed->differential;
    json["common_ohm"] = mixed->common;
  }
  if (const std::optional<PairImpedances> pair = pair_impedances(line)) {
    json["odd_ohm"] = pair->odd;
    json["even_ohm"] = pair->even;
  }
  if (line.size() == 1) return;
  const Crosstalk crosstalk = crosstalk_of(line);
  json["z_ohm"] = rows_of(impedances);
  json["near_end_crosstalk"] = rows_of(crosstalk.near_end);
  json["far_end_crosstalk_s_per_m"] = rows_of(crosstalk.far_end);
}

}  // namespace

Json to_json(const TransmissionLine& line) {
  const std::vector<Mode> modes = modes_of(line);
  Json json{{"signals", line.signals}, {"reference", line.reference}};
  put_impedances(line, modes, json);
  json["c_f_per_m"] = rows_of(line.capacitance);
  json["l_h_per_m"] = rows_of(line.inductance);
  for (const Mode& mode : modes) {
    json["modes"].push_back({{"effective_permittivity", mode.effective_permittivity()},
                             {"delay_s_per_m", mode.delay},
                             {"voltages", mode.voltages},
                             {"currents", mode.currents}});
  }
  for (const RegionPart& region : line.regions) {
    json["regions"].push_back({{"name", region.name}, {"c_f_per_m", rows_of(region.capacitance)}});
    if (line.size() == 1)
      json["regions"].back()["energy_share"] = region.capacitance(0, 0) / line.capacitance(0, 0);
  }
  json["g_over_omega_f_per_m"] = rows_of(line.lossy_capacitance);
  json["g_estimate"] = line.g_estimate;
  if (line.skin) {
    json["skin"] = {{"r_ohm_per_m_at_1_hz", rows_of(line.skin->resistance)},
                    {"r_reference_ohm_per_m_at_1_hz", rows_of(line.skin->of_reference)},
                    {"estimate", line.skin->estimate},
                    {"lowest_frequency_hz", line.skin->lowest_frequency},
                    {"thinnest", line.skin->thinnest}};
  }
  put(json, "highest_frequency_hz", line.highest_frequency);
  for (const double frequency : line.frequencies) {
    Json losses = losses_json(line, modes, frequency);
    if (line.frequencies.size() > 1) {
      json["frequencies"].push_back(std::move(losses));
      continue;
    }
    for (std::size_t k = 0; k < modes.size(); ++k) json["modes"][k].update(losses["modes"][k]);
    losses.erase("modes");
    json.update(losses);
  }
  return json;
}

TransmissionLine line_from_json(const Json& json) {
  TransmissionLine line;
  for (const Json& name : field(json, "signals"))
    line.signals.push_back(convert<std::string>(name, "signals"));
  if (line.signals.empty()) reject("signals");
  get(json, "reference", line.reference);
  get(json, "estimate", line.estimate);
  get(json, "g_estimate", line.g_estimate);
  line.capacitance = get_matrix(json, "c_f_per_m", line.size());
  line.inductance = get_matrix(json, "l_h_per_m", line.size());
  line.lossy_capacitance = get_matrix(json, "g_over_omega_f_per_m", line.size());
  for (const Json& entry : field(json, "regions")) {
    line.regions.push_back({convert<std::string>(field(entry, "name"), "regions"),
                            get_matrix(entry, "c_f_per_m", line.size())});
  }
  if (const Json& entry = field(json, "skin"); !entry.is_null()) {
    SkinEffect& skin = line.skin.emplace();
    skin.resistance = get_matrix(entry, "r_ohm_per_m_at_1_hz", line.size());
    skin.of_reference = get_matrix(entry, "r_reference_ohm_per_m_at_1_hz", line.size());
    get(entry, "estimate", skin.estimate);
    get(entry, "lowest_frequency_hz", skin.lowest_frequency);
    get(entry, "thinnest", skin.thinnest);
  }
  get(json, "highest_frequency_hz", line.highest_frequency);
  if (json.contains("frequency_hz")) get(json, "frequency_hz", line.frequencies.emplace_back());
  for (const Json& entry : field(json, "frequencies"))
    get(entry, "frequency_hz", line.frequencies.emplace_back());
  return line;
}

}  // namespace qibem
