#pragma once

namespace qibem {

inline constexpr double vacuum_permittivity = 8.8541878188e-12;  ///< F/m (CODATA 2022)
inline constexpr double speed_of_light = 299792458;              ///< m/s
inline constexpr double vacuum_permeability =                    ///< H/m
    1 / (vacuum_permittivity * speed_of_light * speed_of_light);

}  // namespace qibem
