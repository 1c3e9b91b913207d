#pragma once

#include <string>

#include "core/equation/report.hpp"
#include "io/hdf5/group_writer.hpp"

namespace qibem::hdf5 {

/// The fields of the report's JSON as attributes. An object becomes a group, and so does a list of
/// objects, with one list for each of their fields.
void write_report(const GroupWriter& group, const Report& report);

/// The JSON on one line, without the matrices that follow from `maxwell`.
std::string encode_report(const Report& report);
/// Throws a Failure if the text is no report.
Report decode_report(std::string_view text);

}  // namespace qibem::hdf5
