/// The sizes of the bins that ship. One that the user gave is a momentum; one left at its default is a
/// multiple of the gas's scale Q.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <stdexcept>

#include "bosekin/core/check.hpp"

namespace bosekin::detail {

/// The range of the scales and masses that particles take. Fourth powers of momenta stay far from overflow.
inline constexpr double least_scale = 1e-30;
inline constexpr double greatest_scale = 1e30;

/// A default size. Settings hold plain doubles, which programs read and change, so a default is told from
/// the same number given by the user by a mark: it is one unit larger in the last place.
[[nodiscard]] constexpr double in_scale(double size) {
  return std::bit_cast<double>(std::bit_cast<std::uint64_t>(size) + 1);
}

/// The condensate's radius and the reach of the bins, which every binning that ships has.
inline void check_radius(double radius, double reach) {
  require_between("the reach of the bins", reach, 1e-40, 1e40);
  require_between("the condensate's radius", radius, reach / 1e8, reach / 2);
}

/// Turns the settings of one kind of bins into momenta. `Sizes` are their members that are sizes, and
/// `check(settings)` throws std::invalid_argument unless those fit each other.
template <class Settings, void (*check)(const Settings&), double Settings::*... Sizes>
class BinSizes {
 public:
  /// Before any gas is known: at the scale that the settings state, or else at 1.
  [[nodiscard]] static Settings alone(const Settings& given) {
    if (given.scale == 0) return nearest(given, 1);
    require_between("the scale of the bins", given.scale, least_scale, greatest_scale);
    return checked(at(given, given.scale));
  }

  /// For a gas of this scale. A default reach never gives way to less than the gas needs.
  [[nodiscard]] static Settings for_gas(const Settings& given, double scale) {
    if (given.scale != 0) return alone(given);
    const Settings wanted = at(given, scale);
    const Settings found = nearest(given, scale);
    return found.reach < wanted.reach ? checked(wanted) : found;
  }

 private:
  [[nodiscard]] static Settings at(Settings settings, double scale) {
    for (const auto size : {Sizes...}) {
      if (settings.*size == Settings{}.*size) settings.*size = scale * std::nextafter(settings.*size, 0.0);
    }
    settings.scale = scale;
    return settings;
  }

  [[nodiscard]] static Settings checked(const Settings& settings) {
    check(settings);
    return settings;
  }

  /// Default sizes give way to given ones, by as few factors of 2 as make them fit.
  [[nodiscard]] static Settings nearest(const Settings& given, double scale) {
    for (int octaves = 0; octaves <= 100; ++octaves) {
      for (const int sign : {1, -1}) {
        try {
          return checked(at(given, std::ldexp(scale, sign * octaves)));
        } catch (const std::invalid_argument&) {
          continue;
        }
      }
    }
    return checked(at(given, scale));
  }
};

}  // namespace bosekin::detail
