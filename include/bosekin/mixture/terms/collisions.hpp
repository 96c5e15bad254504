/// All the processes of a mixture, shared out among threads.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "bosekin/mixture/terms/annihilation.hpp"
#include "bosekin/mixture/terms/condensate.hpp"
#include "bosekin/mixture/terms/contact.hpp"
#include "bosekin/mixture/terms/decay.hpp"
#include "bosekin/mixture/terms/diffusion.hpp"
#include "bosekin/mixture/terms/dilute.hpp"
#include "bosekin/mixture/terms/held.hpp"
#include "bosekin/mixture/terms/one_to_three.hpp"
#include "bosekin/mixture/terms/relaxation.hpp"
#include "bosekin/mixture/terms/scattering.hpp"
#include "bosekin/mixture/terms/two_to_three.hpp"
#include "bosekin/parallel/any_executor.hpp"

namespace bosekin::detail::mixing {

/// Its rates are those of comoving numbers, and of the plasma's comoving energy, in conformal time. It keeps
/// pointers to the legs, which must stay where they are.
class Collisions {
 public:
  Collisions(const std::vector<Process>& processes, double accuracy, AnyExecutor executor)
      : executor_(std::move(executor)), accuracy_(accuracy) {
    terms_.reserve(processes.size());
    for (const Process& process : processes) terms_.push_back({process, {process, accuracy}});
  }

  /// Tells the processes of a species its mesh, before the first `prepare`.
  void set_mesh(std::size_t kind, const GradedMesh& mesh) {
    for (Term& term : terms_) {
      if (term.process.is_contact_of(kind))
        term.contact.emplace(mesh, term.process.amplitude.constant(), executor_);
      if (term.process.given == Given::sigma_v && term.process.in == Side{kind, kind})
        term.annihilation.emplace();
    }
  }

  /// Builds W anew for each process whose legs have changed. `masses` are the physical ones. In a
  /// `cosmology`, the time is the age.
  void prepare(const std::vector<Leg>& legs, const std::vector<double>& masses, const Epoch& epoch,
               bool cosmology) {
    const double scale_factor = epoch.scale_factor;
    // Any faster diffusion holds a gas no better at the bath's temperature, and its round-off would show in
    // n.
    fastest_ = cosmology ? 1e11 * scale_factor / epoch.time : HUGE_VAL;
    for (Term& term : terms_) {
      survey(term, legs, epoch);
      plan(term, masses, scale_factor);
    }
    const auto stale = [](const Term& term) { return term.built != term.wanted; };
    if (std::none_of(terms_.begin(), terms_.end(), stale)) return;
    for (Term& term : terms_) {
      if (stale(term)) term.built.clear();
    }
    for_each_slice([&](Piece& piece, Term& term, std::size_t number) {
      if (!stale(term)) return;
      const Process& process = term.table.process();
      Slice& slice = term.slices[number];
      const Node energy = term.energies[number % term.energies.size()];
      const double strength = process.symmetry * process.amplitude.constant(),
                   a2 = scale_factor * scale_factor;
      slice.fine = slice.elastic = false;
      if (const std::size_t round = number / term.energies.size(); round > 0)
        return fill_condensed(slice, term.in, term.condensed[round - 1], energy, term.table, process.symmetry,
                              scale_factor);
      slice.elastic = process.elastic();
      if (process.shape == Shape::decay) return fill_decay(slice, term.in, term.out, energy, strength * a2);
      if (process.shape == Shape::two_to_three)
        return fill_two_to_three(slice, term.in, term.out, energy, number, accuracy_, term.table,
                                 scale_factor);
      if (process.shape == Shape::relaxation)
        return fill_relaxation(slice, term.in, term.out, energy, process.symmetry);
      if (process.shape == Shape::one_to_three)
        return ThreeBodyDecay(term.in, term.out)
            .fill(slice, energy, term.table, process.symmetry, scale_factor);
      piece.builder.fill(slice, term.in, term.out, energy, term.table, process.symmetry, scale_factor);
    });
    for (Term& term : terms_) term.built = term.wanted;
  }

  /// `rates` gets one more entry than `values`, for the plasma.
  void rates(const Vector& values, Vector& rates) {
    for (Piece& piece : pieces_) piece.rates.setZero(values.size() + 1);
    for_each_slice([&](Piece& piece, const Term& term, std::size_t number) {
      piece.sum.add_rates(term.slices[number], values, piece.rates);
    });
    rates.setZero(values.size() + 1);
    for (const Piece& piece : pieces_) rates += piece.rates;
    for (Term& term : terms_) add_unsliced(term, values, &rates, nullptr);
  }

  /// Adds the derivative of rate i by value j to out(i, j). The plasma's row is left out unless `out` is to
  /// have it. Each process works with its own species alone, so the time and the memory do not grow with the
  /// others. The columns of species that are held are left out.
  void add_derivatives(const Vector& values, bool with_plasma, Matrix& out) {
    for (Term& term : terms_) {
      const auto meshed = [](const Leg& leg) { return leg.basis.has_value(); };
      if (term.in.sum(meshed) + term.out.sum(meshed) == 0) continue;
      const Index size = std::ssize(term.values);
      const std::size_t used = std::clamp<std::size_t>(term.slices.size(), 1, pieces_.size());
      executor_.for_each(static_cast<Index>(used), [&](Index index, int /*worker*/) {
        Piece& piece = pieces_[index];
        piece.transposed.setZero(size, size + 1);
        for (std::size_t number = index; number < term.slices.size(); number += used)
          piece.sum.add_derivatives(term.slices[number], values, piece.transposed);
      });
      Matrix& all = pieces_[0].transposed;
      for (std::size_t piece = 1; piece < used; ++piece) all += pieces_[piece].transposed;
      add_unsliced(term, values, nullptr, &all);
      for (Index j = 0; j < size; ++j) {
        for (Index i = 0; i < size; ++i) out(term.values[i], term.values[j]) += all(j, i);
        if (with_plasma) out(values.size(), term.values[j]) += all(j, size);
      }
    }
  }

  /// An s at which the quadrature of this process has failed, or 0.
  [[nodiscard]] double unresolved(std::size_t process) const { return terms_[process].table.unresolved(); }

  /// Two numbers for each process, which change with its |M|^2.
  [[nodiscard]] std::vector<double> strengths() const {
    std::vector<double> all;
    for (const Term& term : terms_) {
      double sum = 0;
      for (const Slice& slice : term.slices) sum += slice.weights.sum();
      all.insert(all.end(), {term.process.amplitude.constant(), sum + term.relaxation});
    }
    return all;
  }

 private:
  struct Term {
    Process process;
    WaveTable table;
    Group in{}, out{};
    std::vector<double> wanted{}, built{};  ///< all that W depends on
    std::vector<Node> energies{};
    std::vector<Index> values{};   ///< those of its species
    std::vector<int> condensed{};  ///< the legs that have a condensate
    std::vector<Slice> slices{};   ///< one for each energy; then as many for each of those legs
    double relaxation = 0;
    /// The same for a heavy species that scatters in full, and its partner's temperature, to damp its mesh.
    double drift = 0, drift_temperature = 0;
    std::optional<ContactTerm> contact{};            ///< takes the place of the slices
    std::optional<DiluteTerm> dilute{};              ///< likewise
    std::optional<AnnihilationTerm> annihilation{};  ///< likewise
    bool idle = false;  ///< whether it is elastic between equilibria of one temperature
  };

  /// Their number is fixed, so that results do not depend on that of the threads.
  struct Piece {
    ScatteringBuilder builder;
    SliceSum sum;
    Vector rates;
    Matrix transposed;
  };

  template <class Visit>
  void for_each_slice(Visit visit) {
    if (std::all_of(terms_.begin(), terms_.end(), [](const Term& term) { return term.slices.empty(); }))
      return;
    executor_.for_each(std::ssize(pieces_), [&](Index piece, int /*worker*/) {
      for (Term& term : terms_) {
        for (auto number = static_cast<std::size_t>(piece); number < term.slices.size();
             number += pieces_.size())
          visit(pieces_[piece], term, number);
      }
    });
  }

  /// Finds the legs, and notes all that W depends on.
  void survey(Term& term, const std::vector<Leg>& legs, const Epoch& epoch) const {
    const Process& process = term.process;
    term.table.move_to(epoch);
    const SquaredAmplitude& amplitude = term.table.process().amplitude;
    const bool scale_free = process.shape == Shape::scattering && !amplitude.function();
    term.wanted = {scale_free ? 1 : epoch.scale_factor, amplitude.constant()};
    if (process.amplitude.varies() && amplitude.function())
      term.wanted.insert(term.wanted.end(), {epoch.time, epoch.temperature});
    term.values.clear();
    for (const auto& [group, side] : {std::pair{&term.in, &process.in}, {&term.out, &process.out}}) {
      *group = {};
      for (const std::size_t index : *side) {
        const Leg& leg = *(group->legs[group->size] = &legs[index]);
        const auto known = std::find(term.values.begin(), term.values.end(), leg.offset);
        group->places[group->size++] = known - term.values.begin();
        for (Index k = known == term.values.end() ? 0 : leg.size(); k < leg.size(); ++k)
          term.values.push_back(leg.offset + k);
        term.wanted.insert(term.wanted.end(),
                           {leg.mass, leg.edges.back(), static_cast<double>(leg.edges.size())});
        if (process.shape == Shape::two_to_three)
          term.wanted.insert(term.wanted.end(), {leg.bulk, leg.reach});
      }
    }
    const Group &in = term.in, &out = term.out;
    const bool one_temperature =
        in.size == 2 && !in[0].basis && !in[1].basis && in[0].temperature == in[1].temperature;
    term.idle = process.elastic() && one_temperature;
    const bool dilute = (process.shape == Shape::scattering || process.shape == Shape::two_to_three) &&
                        DiluteTerm::suits(in, accuracy_) && DiluteTerm::suits(out, accuracy_);
    if (dilute != term.dilute.has_value()) term.dilute = dilute ? std::optional(DiluteTerm{}) : std::nullopt;
    // Pair has fewer panels for one temperature.
    term.wanted.insert(term.wanted.end(), {one_temperature ? 1.0 : 0.0,
                                           out[0].temperature == out[out.size - 1].temperature ? 1.0 : 0.0});
    if (dilute || process.shape == Shape::diffusion || process.shape == Shape::relaxation)
      term.wanted.insert(term.wanted.end(), {in[in.size - 1].temperature, out[0].temperature});
    if (process.shape == Shape::diffusion) term.wanted.push_back(in[1].potential);
  }

  /// Makes the table reach over these comoving v. `masses` are the physical ones.
  static void cover(Term& term, const std::vector<double>& masses, double low, double high, double a) {
    const Side &in = term.process.in, &out = term.process.out;
    const double rest = masses[out[1]] + (out.size() == 3 ? masses[out[2]] : 0);
    term.table.cover({masses[in[0]], masses[in[1]], masses[out[0]], rest}, low / a, high / a);
  }

  /// Everything that calls the user's |M|^2, and so stays on one thread.
  void plan(Term& term, const std::vector<double>& masses, double a) const {
    const Process& process = term.table.process();
    const auto relaxation = [&](const Leg& heavy, const Leg& bath) {
      if (process.given == Given::rate) return process.symmetry * process.amplitude.constant() * a;
      const double v = std::sqrt(2 * heavy.mass * bath.temperature);
      cover(term, masses, 1e-3 * v, std::max(8 * v, momentum_at(50 * bath.temperature, term.in.mass())), a);
      return relaxation_rate(heavy, bath, term.table, a);
    };
    if (process.shape == Shape::scattering && process.elastic()) {
      const Leg &heavy = term.in[heavy_leg(term)], &light = term.in[1 - heavy_leg(term)];
      const double t = light.basis ? light.warmth : light.temperature;
      const double share =
          heavy.basis && heavy.corrected && t > 0 ? 1 - 5 * (light.mass + 3 * t) / heavy.mass : 0;
      term.drift = share > 0 ? share * relaxation(heavy, light.basis ? as_bath(light) : light) : 0;
      term.drift_temperature = t;
    }
    if (term.wanted == term.built) return;
    term.built.clear();
    if (process.shape == Shape::diffusion) {
      require(term.in[0].mass > term.in[1].mass, "for the Fokker-Planck limit of ", process.name,
              ", the first mass = ", masses[process.in[0]], ", but it must be far above the second, ",
              masses[process.in[1]]);
      term.relaxation = relaxation(term.in[0], term.in[1]);
      return;
    }
    if (term.contact) return term.contact->set_mass(term.in[0].mass);
    if (term.annihilation) {
      const auto [low, high] = AnnihilationTerm::range(term.in[0]);
      cover(term, masses, low, high, a);
      return term.annihilation->build(term.in[0], term.table, process.symmetry, a);
    }
    if (term.idle || term.dilute) term.slices.clear();
    if (term.idle) return;
    if (term.dilute) {
      const double threshold = std::max(term.in.mass(), term.out.mass());
      const auto [cold, hot] = std::minmax(term.in[0].temperature, term.out[0].temperature);
      cover(term, masses, 1e-3 * momentum_at(cold, threshold),
            momentum_at(DiluteTerm::reach * hot, threshold), a);
      return term.dilute->build(term.in, term.out, term.table,
                                process.symmetry / (term.out.size == 3 ? a * a : 1), a);
    }
    choose_energies(term, masses, a);
    term.condensed.clear();
    for (int leg = 0; process.elastic() && leg < (process.in[0] == process.in[1] ? 1 : 2); ++leg) {
      if (term.in[leg].condenses()) term.condensed.push_back(leg);
    }
    term.slices.resize(term.energies.size() * (1 + term.condensed.size()));
  }

  void choose_energies(Term& term, const std::vector<double>& masses, double a) const {
    const Process& process = term.table.process();
    if (process.shape == Shape::decay) {
      term.energies = parent_energies(term.in, term.out);
    } else if (process.shape == Shape::relaxation) {
      term.energies = relaxation_energies(process, term.in, term.out, a);
    } else if (process.shape == Shape::one_to_three) {
      term.energies = ThreeBodyDecay(term.in, term.out).energies();
      const double m1 = masses[process.out[0]], m2 = masses[process.out[1]];
      const double released = masses[process.in[0]] - masses[process.out[2]] - m1 - m2;
      if (!(released > 0)) return;
      const double largest = momentum_at(released, m1 + m2);
      term.table.cover({m1, m2, m1, m2}, 1e-4 * largest, 0.9 * largest, largest);
    } else {
      const bool sparing = process.shape == Shape::two_to_three;
      term.energies = total_energies(term.in, term.out, {}, sparing);
      if (process.amplitude.function() && !term.energies.empty()) {
        const double threshold = std::max(term.in.mass(), term.out.mass());
        cover(term, masses, 1e-2 * momentum_at(term.energies.front().x, threshold),
              momentum_at(term.energies.back().x, threshold), a);
        const std::vector<double> breaks = onsets(term.table, threshold, a);
        if (!breaks.empty()) term.energies = total_energies(term.in, term.out, breaks, sparing);
      }
      if (sparing) check_size(term);
    }
  }

  /// A resonance sets in as a square root where the total energy reaches it. Panels shrink towards that
  /// point.
  [[nodiscard]] std::vector<double> onsets(const WaveTable& table, double threshold, double a) const {
    std::vector<double> breaks;
    table.for_each_peak([&](double v, double width) {
      const double k = kinetic_at(a * v, threshold),
                   least = std::max(width / v, std::pow(accuracy_, 2.0 / 3) / 2);
      breaks.push_back(k);
      for (int level = 0; std::pow(0.25, level) > least; ++level) {
        const double part = std::pow(0.25, level) / 2;
        breaks.insert(breaks.end(), {k * (1 - part), k * (1 + part)});
      }
    });
    return breaks;
  }

  /// W of a 2 <-> 3 process grows as the fourth power of the number of elements.
  void check_size(const Term& term) const {
    const double threshold = std::max(term.in.mass(), term.out.mass());
    double bytes = 0;
    Configurations triples;
    constexpr std::size_t stride = 20;
    for (std::size_t number = stride / 2; number < term.energies.size(); number += stride) {
      const double kinetic = term.energies[number].x + threshold;
      triples.reset(term.out);
      const Pair pair = list_pairs(term.in, term.out, term.energies[number].x);
      bytes += static_cast<double>(
          stride * list_triples(triples, kinetic - term.out.mass(), number, accuracy_).size() *
          (sizeof(double) * order * pair.panels() + 3 * sizeof(Particle)));
    }
    require(bytes < 2e9, term.process.name, " would take ", rounded(bytes / 1e9, 2),
            " GB on this mesh, but it must take under 2; ask for less accuracy, or for a shorter run");
  }

  /// If only one has a mesh, it is that one.
  [[nodiscard]] static int heavy_leg(const Term& term) {
    const Group& in = term.in;
    return !in[0].basis || (in[1].basis && in[1].mass > in[0].mass) ? 1 : 0;
  }

  /// The dilute equilibrium with the density and the pressure of a leg with a mesh.
  [[nodiscard]] static Leg as_bath(const Leg& leg) {
    const double scale = Thermal::with_number(0, leg.mass, leg.warmth, leg.density).scale;
    return {.mass = leg.mass, .held = 1, .scale = scale, .temperature = leg.warmth};
  }

  void add_unsliced(Term& term, const Vector& values, Vector* rates, Matrix* transposed) const {
    if (term.contact) term.contact->add(term.in[0], values, rates, transposed);
    if (term.dilute && !term.idle && rates != nullptr) term.dilute->add(term.in, term.out, *rates);
    if (term.annihilation) term.annihilation->add(term.in[0], term.out[0], values, rates, transposed);
    if (term.drift > 0) {
      const int heavy = heavy_leg(term);
      add_damping(term.in[heavy], term.in.places[heavy], term.drift_temperature, term.drift, values, rates,
                  transposed);
    }
    if (term.process.shape == Shape::diffusion)
      add_diffusion(term.in[0], term.in[1], std::min(term.relaxation, fastest_), values, rates, transposed);
  }

  AnyExecutor executor_;
  double accuracy_, fastest_ = HUGE_VAL;
  std::vector<Term> terms_;
  std::array<Piece, 16> pieces_;
};

}  // namespace bosekin::detail::mixing
