/// The kinds of particle in a mixture, and what may be said of each.
#pragma once

#include <concepts>
#include <cstddef>
#include <functional>
#include <optional>
#include <type_traits>
#include <utility>
#include <variant>

#include "bosekin/background/mass.hpp"

namespace bosekin {

/// A moment in the history of a mixture.
struct Epoch {
  double time = 0;          ///< t
  double scale_factor = 1;  ///< a, which is 1 at the start
  double temperature = 0;   ///< of the plasma, or 0 if there is none
};

/// A mass or a temperature: a number, or any function of the Epoch. It is called on one thread only.
class Varying {
 public:
  /// A constant.
  Varying(double value = 0) : value_(value) {}

  /// Any function, which should be smooth.
  template <class F>
  requires std::is_invocable_r_v<double, const F&, const Epoch&> Varying(F function)
      : function_(std::move(function)) {}

  /// A constant mass.
  Varying(FixedMass mass) : value_(mass.mass) {}

  /// A mass that is a function of time.
  Varying(GivenMass mass)
      : function_([mass = std::move(mass)](const Epoch& epoch) { return mass.at(epoch.time, {}); }) {}

  /// The value at that moment.
  [[nodiscard]] double operator()(const Epoch& epoch) const { return function_ ? function_(epoch) : value_; }
  /// Whether it was given as a number.
  [[nodiscard]] bool constant() const { return !function_; }

 private:
  double value_ = 0;
  std::function<double(const Epoch&)> function_;
};

/// A start in equilibrium, with the statistics and the mass of the species.
struct ThermalStart {
  std::optional<double> temperature{};  ///< by default, that of the plasma
  double chemical_potential = 0;        ///< mu, which includes the mass
};

/// A species whose distribution is followed.
struct SpeciesSettings {
  Varying mass{};  ///< m
  int states = 1;  ///< internal states, which share one f: spins, colours, perhaps the antiparticle
  /// No particles, an equilibrium, or any function f(|p|).
  std::variant<std::monostate, ThermalStart, std::function<double(double)>> start{};
};

/// A species that stays in equilibrium, with no chemical potential.
struct BathSettings {
  Varying mass{};  ///< m
  int states = 1;  ///< internal states
  /// By default the bath is part of the plasma, and has its temperature.
  std::optional<Varying> temperature{};
};

/// Stands for a species or a bath of the Mixture that returned it.
struct Species {
  std::size_t index = 0;  ///< its place among them, in the order in which they were added
};

}  // namespace bosekin
