/// The equation of a mixture, for a stepper. Its values are f at the sites of each species, then what the
/// plasma holds if it follows, then the time if that is not the clock. Sites keep their comoving momenta, so
/// only collisions change f.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "bosekin/mixture/solver/forecast.hpp"
#include "bosekin/mixture/solver/invariants.hpp"
#include "bosekin/mixture/terms/collisions.hpp"
#include "bosekin/stepper/stepper.hpp"

namespace bosekin::detail::mixing {

/// It holds pointers into itself, and so stays where it is.
class Equation {
 public:
  /// A species with less than this share of all the particles at the start is followed in absolute terms.
  static constexpr double negligible = 1e-30;
  static constexpr Index most_sites = 2000;

  Equation(Model model, double end, double accuracy, double headroom, AnyExecutor executor)
      : timeline_(std::move(model), end),
        collisions_(timeline_.model().processes, accuracy, std::move(executor)),
        accuracy_(accuracy) {
    const std::vector<Start> starts = survey();
    const Forecast forecast(timeline_, now_, starts, accuracy);
    for (std::size_t k = 0; k < kinds().size(); ++k) {
      legs_.push_back({.sign = kinds()[k].sign, .offset = sites_, .soft = forecast.soft(k)});
      legs_[k].heats = timeline_.follows() && kinds()[k].in_plasma();
      meshes_.emplace_back();
      if (kinds()[k].bath) continue;
      const std::vector<double> edges =
          resolving_edges(forecast.spectra(k), legs_[k].soft, accuracy, headroom);
      sites_ += degree * (std::ssize(edges) - 1) + 1;
      require(sites_ <= most_sites, "with ", kinds()[k].name, " the meshes would have ", sites_,
              " sites or more, but they must have at most ", most_sites, "; ask for less accuracy");
      const GradedMesh& mesh = meshes_[k].emplace(edges, 0.0);
      legs_[k].basis.emplace(mesh);
      collisions_.set_mesh(k, mesh);
    }
    start_.setZero(sites_ + (timeline_.follows() ? 1 : 0) + (timeline_.given() != nullptr ? 0 : 1));
    volumes_.resize(sites_);
    for_each_species([&](std::size_t k, Index offset, const GradedMesh& mesh) {
      volumes_.segment(offset, mesh.size()) = kinds()[k].settings.states * data(mesh).volume;
      starts[k].project(kinds()[k], mesh, start_.segment(offset, mesh.size()));
    });
    if (timeline_.follows()) {
      start_[sites_] = timeline_.content(now_.epoch);
      require(
          start_[sites_] > 0, "at T = ", now_.epoch.temperature, " the baths of the plasma are empty, ",
          "but they must have energy for their temperature to follow; give them a temperature of their own");
    }
    if (timeline_.given() == nullptr) start_[start_.size() - 1] = now_.epoch.time;
    first_temperatures_ = now_.temperatures;
    prepare(0, start_);
    find_conserved();
  }

  Equation(const Equation&) = delete;
  Equation& operator=(const Equation&) = delete;
  ~Equation() = default;

  [[nodiscard]] const Timeline& timeline() const { return timeline_; }
  [[nodiscard]] const std::vector<Kind>& kinds() const { return timeline_.model().kinds; }
  [[nodiscard]] const Collisions& collisions() const { return collisions_; }
  [[nodiscard]] const Vector& start() const { return start_; }
  /// Of each site, times the internal states.
  [[nodiscard]] const Vector& volumes() const { return volumes_; }
  /// The comoving number that is negligible.
  [[nodiscard]] double floor() const { return floor_; }
  /// As `move_to` has left them.
  [[nodiscard]] const Instant& now() const { return now_; }
  [[nodiscard]] const Leg& leg(std::size_t kind) const { return legs_[kind]; }

  /// Calls visit(kind, offset, mesh).
  template <class Visit>
  void for_each_species(Visit visit) const {
    for (std::size_t k = 0; k < meshes_.size(); ++k) {
      if (const std::optional<GradedMesh>& mesh = meshes_[k]) visit(k, legs_[k].offset, *mesh);
    }
  }

  /// For steps that start at `from`.
  [[nodiscard]] Ode ode(double from) {
    Ode ode{
        .rate = [this](double x, const Vector& y, Vector& out) { rate(x, y, out); },
        .error_size = [this, from](const Vector& error, const Vector& before,
                                   const Vector& after) { return error_size(error, before, after, from); },
        .jacobian = [this](double x, const Vector& y, Matrix& out) { jacobian(x, y, out); }};
    if (conserved_.cols() > 0) ode.internal.conserved = &conserved_;
    return ode;
  }

  /// Sets the legs for these values. Returns false if no plasma has them.
  bool move_to(double x, const Vector& y) {
    x_ = x;
    Instant next = timeline_.at(x, y[y.size() - 1], timeline_.follows() ? y[sites_] : 0);
    if (next.masses.empty()) return false;
    now_ = std::move(next);
    const double a = now_.epoch.scale_factor;
    for (std::size_t k = 0; k < legs_.size(); ++k) {
      Leg& leg = legs_[k];
      leg.mass = a * now_.masses[k];
      leg.temperature = a * now_.temperatures[k];
      leg.edges.clear();
      if (!leg.basis) {
        set_bath_edges(k);
        continue;
      }
      leg.basis->set_mass(leg.mass);
      for (Index e = 0; e <= leg.basis->elements(); ++e) leg.edges.push_back(leg.basis->edge(e));
    }
    return true;
  }

  /// omega at each site, comoving.
  [[nodiscard]] Vector energies() const {
    Vector omega(sites_);
    for (const Leg& leg : legs_) {
      if (leg.basis)
        omega.segment(leg.offset, leg.basis->kinetic().size()) = leg.basis->kinetic().array() + leg.mass;
    }
    return omega;
  }

  /// dy / dt.
  void rate_in_time(double x, const Vector& y, Vector& out) {
    out.setConstant(y.size(), std::nan(""));
    if (!prepare(x, y)) return;
    collisions_.rates(values_, rates_);
    out[y.size() - 1] = 1;
    out.head(rows()) = row_factors().cwiseProduct(rates_).head(rows());
  }

 private:
  [[nodiscard]] Index rows() const { return timeline_.follows() ? sites_ + 1 : sites_; }

  /// A cosmology starts at the time 1 / 2H, as if it had always been radiation.
  [[nodiscard]] std::vector<Start> survey() {
    std::vector<Start> starts;
    double time = 0;
    for (int pass = timeline_.given() != nullptr ? 1 : 0; pass < 2; ++pass) {
      now_ = timeline_.first(time = time > 0 || timeline_.given() != nullptr ? time : guess_time());
      starts.clear();
      double energy = 0;
      Densities all;
      for (std::size_t k = 0; k < kinds().size(); ++k) {
        const Start& start = starts.emplace_back(kinds()[k], now_.masses[k], now_.epoch.temperature);
        if (start.spectrum)
          energy += start.n * (now_.masses[k] + start.spectrum->kinetic() / start.spectrum->number());
        if (kinds()[k].bath) all.add(kinds()[k], 0, now_.temperatures[k]);
        all.n += start.n;
      }
      require(all.n > 0, "the mixture is empty, but it must have a bath, or a species with a start");
      floor_ = negligible * all.n;
      time = timeline_.lapse(now_, energy) / 2;
    }
    const auto followed = [](const Kind& kind) { return !kind.bath; };
    require(std::any_of(kinds().begin(), kinds().end(), followed),
            "the mixture has only baths, but it must have a species that is followed");
    return starts;
  }

  /// Where the search for the time of the start begins, for masses that depend on it.
  [[nodiscard]] double guess_time() const {
    if (timeline_.radiation() == nullptr) return 1 / timeline_.planck_mass();
    return timeline_.lapse({.epoch = {.temperature = timeline_.start()}}, 0) / 2;
  }

  /// Steps of a few T, and finer ones towards k = 0 where f or the phase space is singular there. They follow
  /// the temperature in jumps, so that W need not be built again for every change of it.
  void set_bath_edges(std::size_t kind) {
    Leg& leg = legs_[kind];
    const double octaves = std::round(1.5 * std::log2(leg.temperature / first_temperatures_[kind])) / 1.5;
    const double t = first_temperatures_[kind] * std::exp2(octaves),
                 step = std::pow(accuracy_ / 1e-4, 1.0 / 7);
    const auto is_pointwise = [&](const Process& process) {
      return process.shape == Shape::two_to_three &&
             std::count(process.in.begin(), process.in.end(), kind) +
                     std::count(process.out.begin(), process.out.end(), kind) >
                 0;
    };
    const auto& processes = timeline_.model().processes;
    const bool singular = (leg.sign > 0 && now_.masses[kind] < 5 * t / now_.epoch.scale_factor) ||
                          std::any_of(processes.begin(), processes.end(), is_pointwise);
    for (double x = 2 * step / 3; singular && x > std::sqrt(accuracy_); x /= 3)
      leg.edges.insert(leg.edges.begin(), x * t);
    for (double x = 0; x < 32;) leg.edges.push_back(t * (x += step * (2 + 0.5 * x)));
  }

  bool prepare(double x, const Vector& y) {
    if (!move_to(x, y)) return false;
    collisions_.prepare(legs_, now_.masses, now_.epoch.scale_factor);
    values_ = y.head(sites_);
    return true;
  }

  /// From what Collisions gives to rates in time.
  [[nodiscard]] Vector row_factors() const {
    const double a = now_.epoch.scale_factor;
    Vector factors(sites_ + 1);
    factors.head(sites_) = (a * volumes_).cwiseInverse();
    factors[sites_] = timeline_.follows() && !timeline_.steady() ? 1 / (a * a * now_.epoch.temperature) : 1;
    return factors;
  }

  [[nodiscard]] double lapse(const Vector& y) const {
    const double energy = volumes_.cwiseProduct(energies()).dot(y.head(sites_));
    return timeline_.lapse(now_, energy / std::pow(now_.epoch.scale_factor, 4));
  }

  void rate(double x, const Vector& y, Vector& out) {
    rate_in_time(x, y, out);
    out *= lapse(y);
  }

  /// It leaves out how H and the masses depend on the values, which is never stiff.
  void jacobian(double x, const Vector& y, Matrix& out) {
    out.setZero(y.size(), y.size());
    if (timeline_.follows()) {
      Vector warmer = y, above, here;
      warmer[sites_] *= 1 + 1e-7;
      rate_in_time(x, warmer, above);
      rate_in_time(x, y, here);
      out.col(sites_) = (above - here) / (warmer[sites_] - y[sites_]);
    }
    if (!prepare(x, y)) return;
    collisions_.derivatives(values_, transposed_);
    const Vector factors = row_factors();
    for (Index column = 0; column < sites_; ++column) {
      for (Index row = 0; row < rows(); ++row) out(row, column) = factors[row] * transposed_(column, row);
    }
    out *= lapse(y);
  }

  /// The largest relative error in the number or the kinetic energy of any species, taken site by site.
  [[nodiscard]] double error_size(const Vector& error, const Vector& before, const Vector& after,
                                  double from) const {
    double largest = 0;
    for_each_species([&](std::size_t kind, Index offset, const GradedMesh& mesh) {
      const Vector& k = legs_[kind].elements().kinetic();
      double had = 0, number = floor_, kinetic = floor_ * k[k.size() / 2], in_number = 0, in_kinetic = 0;
      for (Index site = 0, i = offset; site < mesh.size(); ++site, ++i) {
        const double size = volumes_[i] * std::max(std::abs(before[i]), std::abs(after[i]));
        had += volumes_[i] * std::abs(before[i]);
        number += size;
        kinetic += size * k[site];
        in_number += volumes_[i] * std::abs(error[i]);
        in_kinetic += volumes_[i] * std::abs(error[i]) * k[site];
      }
      // No step is short enough to give the first particles after a threshold a small relative error.
      const bool opens = had <= floor_ && x_ > from && x_ - from <= 1e-7 * from;
      if (!opens) largest = std::max({largest, in_number / number, in_kinetic / kinetic});
    });
    for (Index i = sites_; i < error.size(); ++i) largest = std::max(largest, std::abs(error[i] / before[i]));
    return error.allFinite() ? largest : HUGE_VAL;
  }

  /// The stepper keeps these sums exact, however stiff the equation is.
  void find_conserved() {
    const std::vector<std::vector<double>> charges = conserved_charges(timeline_.model());
    const auto given = [](const Kind& kind) { return kind.temperature.has_value(); };
    const bool closed = timeline_.steady() && std::none_of(kinds().begin(), kinds().end(), given);
    conserved_.setZero(start_.size(), std::ssize(charges) + (closed ? 1 : 0));
    const Vector omega = energies();
    for_each_species([&](std::size_t k, Index offset, const GradedMesh& mesh) {
      const auto volumes = volumes_.segment(offset, mesh.size());
      for (Index c = 0; c < std::ssize(charges); ++c)
        conserved_.col(c).segment(offset, mesh.size()) = charges[c][k] * volumes;
      if (closed)
        conserved_.col(std::ssize(charges)).segment(offset, mesh.size()) =
            volumes.cwiseProduct(omega.segment(offset, mesh.size()));
    });
    if (closed && timeline_.follows()) conserved_(sites_, std::ssize(charges)) = 1;
  }

  Timeline timeline_;
  Collisions collisions_;
  double accuracy_;
  std::vector<Leg> legs_;
  std::vector<std::optional<GradedMesh>> meshes_;
  std::vector<double> first_temperatures_;
  Index sites_ = 0;
  double floor_ = 0;
  Vector start_, volumes_;
  Matrix conserved_;

  double x_ = 0;
  Instant now_;
  Vector values_, rates_;
  Matrix transposed_;
};

}  // namespace bosekin::detail::mixing
