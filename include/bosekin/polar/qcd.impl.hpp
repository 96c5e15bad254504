/// With w = (s - u) / |t| and z = (t - u) / s, each published element is a sum over its channels, by
///
///     (s^2 + u^2) / t^2 = (1 + w^2) / 2,    (t^2 + u^2) / s^2 = (1 + z^2) / 2,
///     -s u / t^2 = (w^2 - 1) / 4,           -t u / s^2 = (z^2 - 1) / 4,
///     -s / t = (w + 1) / 2,                 -u / s = (1 + z) / 2,
///     u / t = (w - 1) / 2.
///
/// Screening acts on w, and all constants go to the s channel.
#pragma once

#include <cmath>
#include <complex>
#include <memory>
#include <numbers>

#include "bosekin/polar/qcd.hpp"
#include "bosekin/polar/qcd/lpm.hpp"

namespace bosekin {
namespace detail::polar {

BOSEKIN_INLINE void check_qcd(const QcdSettings& settings) {
  require_between("lambda", settings.lambda, 1e-6, 1e3);
  require_between("flavours", settings.flavours, 0, 100);
  require_between("colours", settings.colours, 2, 1000);
  require(!settings.classical || settings.flavours == 0, "flavours = ", settings.flavours,
          ", but with classical statistics it must be 0: quarks have f <= 1");
}

class QcdBuilder {
 public:
  explicit QcdBuilder(const QcdSettings& settings)
      : s_(settings),
        nc_(s_.colours),
        nf_(s_.flavours),
        cf_((nc_ * nc_ - 1) / (2 * nc_)),
        g2_(s_.lambda / nc_) {
    theory.species = {{"gluon", 2 * (nc_ * nc_ - 1), 1, s_.classical ? 0.0 : 1.0}};
    if (nf_ > 0) theory.species.push_back({"quark", (s_.antiquarks ? 2 : 4) * nc_ * nf_, -1});
    if (nf_ > 0 && s_.antiquarks) theory.species.push_back({"antiquark", 2 * nc_ * nf_, -1});
    add_medium();
    const double h = 4 * (nc_ * nc_ - 1) * nc_ * nc_;
    exchange_gluon({g, g, g, g}, 0, h);
    annihilate({g, g, g, g}, {9 * h, 0, h});
    if (nf_ > 0) add_quarks();
    if (s_.splitting) add_splittings();
  }

  Theory theory;

 private:
  using Legs = std::array<int, 4>;
  using Channel = ChannelScattering::Channel;
  static constexpr int g = 0, q = 1, anti = 2;

  void add_medium() {
    theory.medium = [nc = nc_, nf = nf_, cf = cf_, g2 = g2_](std::span<const SoftIntegrals> all) {
      const SoftIntegrals gluon = all[0],
                          quark = all.size() == 1
                                      ? SoftIntegrals{}
                                      : SoftIntegrals{(all[1].inverse + all.back().inverse) / 2,
                                                      (all[1].variance + all.back().variance) / 2};
      const double m2 = 2 * g2 * (nc * gluon.inverse + nf * quark.inverse);
      if (m2 <= 0) return Medium{};
      return Medium{m2, 2 * g2 * cf * (gluon.inverse + quark.inverse),
                    g2 * (nc * gluon.variance + nf * quark.variance) / m2};
    };
  }

  /// The four colour factors are summed over the flavours. Where one species holds the antiquarks too, each
  /// of its processes is the sum of those that it stands for.
  void add_quarks() {
    const double exchange = nf_ * nf_ * 8 * nc_ * nc_ * cf_ * cf_ / (nc_ * nc_ - 1),
                 interference = nf_ * 16 * nc_ * cf_ * (cf_ - nc_ / 2), abelian = nf_ * 8 * nc_ * cf_ * cf_,
                 gluonic = nf_ * 8 * nc_ * cf_ * nc_;
    const double both = s_.antiquarks ? 1 : 2;
    const int last = s_.antiquarks ? anti : q;
    for (int one = q; one <= last; ++one) {
      exchange_gluon({one, g, one, g}, 0, both * gluonic / 2);
      exchange_quark({one, g, g, one}, both * abelian / 2);
      annihilate({one, g, one, g}, {both * (gluonic / 2 + abelian), both * abelian / 2, 0});
      if (!s_.antiquarks) continue;
      exchange_gluon({one, one, one, one}, interference / 2, exchange / 2);
      annihilate({one, one, one, one}, {exchange + interference, 0, 0});
    }
    exchange_quark({q, last, g, g}, both * abelian / 2);
    annihilate({q, last, g, g}, {-both * (abelian + gluonic / 2), 0, -both * gluonic / 2});
    if (s_.antiquarks) {
      exchange_gluon({q, anti, q, anti}, -interference / 2, exchange / 2);
      annihilate({q, anti, q, anti}, {exchange + interference, interference / 2, exchange / 2});
    } else {
      exchange_gluon({q, q, q, q}, 0, 2 * exchange);
      annihilate({q, q, q, q}, {6 * (exchange + interference), 0, 2 * exchange});
    }
  }

  void annihilate(Legs legs, std::array<double, 3> parts) {
    const ChannelElement element{g2_ * g2_ * parts[0], g2_ * g2_ * parts[1], g2_ * g2_ * parts[2]};
    theory.channels.push_back(
        {legs, Channel::s, [element](double, double, const Medium&) { return element; }});
  }

  /// Soft transfers add to the transport as q^4, or with unscreened magnetic ones as q^2.
  void exchange_gluon(Legs legs, double linear, double square) {
    const bool htl = s_.screening == QcdSettings::Screening::htl;
    const auto element = [htl, linear = g2_ * g2_ * linear, square = g2_ * g2_ * square,
                          screening = std::exp(5.0 / 3) / 4](double omega, double k, const Medium& medium) {
      const double k2 = k * k, screened = k2 / (k2 + screening * medium.m2), v = omega / k;
      if (!htl) return ChannelElement{0, linear * screened, square, screened, screened};
      const std::complex<double> loop(v * std::atanh(v), -std::numbers::pi * v / 2);
      const auto over = [k2](std::complex<double> pole) { return k2 * std::conj(pole) / std::norm(pole); };
      return ChannelElement{0, linear * screened, square, over(k2 + 2 * medium.m2 * (1.0 - loop)),
                            over(k2 + medium.m2 * (v * v / (1 - v * v) + loop))};
    };
    const auto softest = [htl](const Medium& medium, double share) {
      return std::sqrt(medium.m2 * (htl ? share : std::sqrt(4 * share)));
    };
    theory.channels.push_back({legs, Channel::t, element, false, softest, htl ? 0.02 : 1});
  }

  void exchange_quark(Legs legs, double linear) {
    const auto element = [linear = g2_ * g2_ * linear](double, double k, const Medium& medium) {
      return ChannelElement{
          0, linear * k * k / (k * k + std::numbers::e * std::numbers::e / 4 * medium.fermion_m2)};
    };
    const auto softest = [](const Medium& medium, double share) {
      return std::sqrt(8 * share * medium.fermion_m2);
    };
    theory.channels.push_back({legs, Channel::t, element, false, softest});
  }

  /// dGamma/dk = g^2 m^2 / (2 pi^2 P^2) shape(z, 1 - z) Im g(0).
  template <class Shape>
  void split(const std::vector<std::array<int, 3>>& all, double factor, Shape shape) {
    const std::array ratios{cf_ / std::max(nc_, nf_), cf_ / (nf_ > 0 ? std::min(nc_, nf_) : nc_)};
    const auto table = std::make_shared<const LpmTable>(
        std::array{all[0][0] != g, all[0][1] != g, all[0][2] != g}, cf_ / nc_, ratios);
    const auto rate = [=, g2 = g2_, lambda = s_.lambda](double z, std::span<const double> momenta,
                                                        const Medium& medium, std::span<double> rates) {
      constexpr double pi = std::numbers::pi;
      if (medium.m2 <= 0 || medium.t_star <= 0) return std::fill(rates.begin(), rates.end(), 0.0);
      table->evaluate(z, medium.fermion_m2 / medium.m2,
                      z * (1 - z) * lambda * medium.t_star / (2 * pi * medium.m2), momenta, rates);
      const double common = factor * g2 * medium.m2 / (2 * pi * pi) * shape(z, 1 - z);
      for (std::size_t k = 0; k < rates.size(); ++k) rates[k] *= common / (momenta[k] * momenta[k]);
    };
    for (const auto& legs : all) theory.splittings.push_back({legs, rate});
  }

  void add_splittings() {
    split({{g, g, g}}, nc_,
          [](double z, double y) { return (1 + z * z * z * z + y * y * y * y) / (z * z * y * y); });
    if (nf_ == 0) return;
    using List = std::vector<std::array<int, 3>>;
    const bool apart = s_.antiquarks;
    split(apart ? List{{q, g, q}, {anti, g, anti}} : List{{q, g, q}}, cf_,
          [](double z, double y) { return (1 + y * y) / (z * z * y); });
    split(apart ? List{{q, q, g}, {anti, anti, g}} : List{{q, q, g}}, cf_,
          [](double z, double y) { return (1 + z * z) / (y * y * z); });
    split(apart ? List{{g, q, anti}, {g, anti, q}} : List{{g, q, q}}, apart ? nf_ / 2 : nf_,
          [](double z, double y) { return (z * z + y * y) / (z * y); });
  }

  QcdSettings s_;
  double nc_, nf_, cf_, g2_;
};

inline constexpr double glass_momentum = 1.8;

/// The mean over the directions of (p / r)^4, by which the energy falls with xi.
[[nodiscard]] inline double glass_energy(double xi) {
  const double a = xi * xi - 1, root = std::sqrt(std::abs(a));
  return (1 / (xi * xi) + (a == 0 ? 1 : (a > 0 ? std::atan(root) : std::atanh(root)) / root)) / 2;
}

}  // namespace detail::polar

BOSEKIN_INLINE Theory qcd(const QcdSettings& settings) {
  detail::polar::check_qcd(settings);
  return detail::polar::QcdBuilder(settings).theory;
}

BOSEKIN_INLINE ColourGlass::ColourGlass(double lambda, double xi)
    : xi_(xi),
      amplitude_(2 * 5.24171 / lambda * detail::polar::glass_energy(10) / detail::polar::glass_energy(xi)) {
  detail::require_positive("lambda", lambda);
  detail::require_between("xi", xi, 1e-3, 1e6);
}

BOSEKIN_INLINE double ColourGlass::operator()(double pperp, double pz) const {
  const double r = std::hypot(pperp, xi_ * pz) / detail::polar::glass_momentum;
  return amplitude_ / r * std::exp(-2 * r * r / 3);
}

}  // namespace bosekin
