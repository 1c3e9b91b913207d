#pragma once

// The curves of single DXF entities. Errors carry no place; the caller adds it.

#include "io/geometry/dxf/records.hpp"
#include "io/geometry/dxf/space.hpp"

namespace qibem::dxf {

enum class Role { curve, fill, insert, annotation, unreadable };

/// An entity is its record and, for a POLYLINE or an INSERT, those that follow up to the SEQEND.
std::vector<Records> entities_in(Records records);

Role role_of(Records entity);

/// The point in the groups code, code + 10 and code + 20, or zero where they are missing.
Vector vector_at(Groups groups, int code);

/// The frame of the entity's extrusion direction.
Frame object_frame(Groups groups);

/// A curve, or the edges of a fill, as the view shows them; nothing if the entity is tilted.
/// `frame` takes the entity's block to the world.
std::optional<std::vector<Path>> paths_of(Records entity, const Frame& frame, View& view);

/// What the user should know about how an entity is read, or nothing.
std::string_view caveat_of(Records entity);

}  // namespace qibem::dxf
