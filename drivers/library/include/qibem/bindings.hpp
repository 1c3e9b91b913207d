#pragma once

// Not part of the interface. A structured binding must name every member of a struct, so a new
// member would break it. Structs that have grown therefore bind as tuples of the members that
// they first had; later ones are reached by name.

#include <cstddef>
#include <tuple>
#include <type_traits>
#include <utility>

namespace qibem {
inline namespace v1 {
namespace detail {

template <auto... members>
struct Members {
  static constexpr std::tuple pointers{members...};
};

/// For a struct that has grown, the Members that it binds.
template <class Struct>
struct Bound {};

template <class Struct>
concept Grown = requires {
  Bound<Struct>::pointers;
};

}  // namespace detail

template <std::size_t k, class Struct>
requires detail::Grown<std::remove_cvref_t<Struct>>
constexpr auto&& get(Struct&& object) {
  return std::forward<Struct>(object).*
         std::get<k>(detail::Bound<std::remove_cvref_t<Struct>>::pointers);
}

}  // namespace v1
}  // namespace qibem

template <qibem::v1::detail::Grown Struct>
struct std::tuple_size<Struct>
    : std::tuple_size<decltype(qibem::v1::detail::Bound<Struct>::pointers)> {};

template <std::size_t k, qibem::v1::detail::Grown Struct>
struct std::tuple_element<k, Struct>
    : std::remove_reference<decltype(qibem::v1::get<k>(std::declval<Struct&>()))> {};
