#include <benchmark/benchmark.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <ctime>
#include <random>
#include <string>
#include <vector>

#include "bosekin/io/read_distribution.hpp"

namespace tables {

using bosekin::detail::join;

enum class Form {
  isotropic,
  row_names,
  list,
  snapshot,
  nan_below_shell,
  disc,
  mirror,
  polar,
  matrix,
  shuffled,
  scattered
};

/// A table of about `points` points.
std::string text_of(Form form, int points) {
  using enum Form;
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform;
  const bool one_axis = form <= list;
  const int nx = one_axis ? points : static_cast<int>(std::sqrt(points)), ny = points / nx;
  std::vector<std::string> rows;
  std::string top = "pperp\\pz";
  for (int i = 0; i < nx; ++i) {
    for (int j = 0; j < ny; ++j) {
      const double x = 0.1 + 3 * (form == scattered ? uniform(random) : (i + 0.5) / nx);
      const double y = (form == polar ? 1 : 3) * (form == scattered ? uniform(random) : (j + 0.5) / ny);
      const double f = 10 * std::exp(-2 * x * x - y * y);
      const bool below_shell = x < std::hypot(0.1, y);
      if ((form == snapshot && below_shell) || (form == disc && std::hypot(x, y) > 3)) continue;
      if (form == matrix) {
        if (i == 0) top += join(",", y);
        if (j == 0) rows.push_back(join(x));
        rows.back() += join(",", f);
      } else if (one_axis) {
        rows.push_back(form == list ? join("{", x, ", ", f, "},")
                                    : join(form == row_names ? join(i, " ") : "", x, " ", f));
      } else {
        rows.push_back(join(x, " ", y, " ", form == nan_below_shell && below_shell ? NAN : f));
        if (form == snapshot) rows.back() += join(" ", std::sqrt(x * x - y * y - 0.01));
        if (form == mirror) rows.push_back(join(x, " ", -y, " ", f * (1 + 0.01 * uniform(random))));
      }
    }
  }
  if (form == shuffled) std::shuffle(rows.begin(), rows.end(), random);
  std::string text = form == list              ? "{{p, f},"
                     : one_axis                ? "p f"
                     : form == snapshot        ? "omega pz f pperp"
                     : form == nan_below_shell ? "omega pz f"
                     : form == polar           ? "p costheta f"
                     : form == matrix          ? top
                                               : "pperp pz f";
  for (const std::string& row : rows) text.append("\n").append(row);
  return text + (form == list ? "}\n" : "\n");
}

/// The CPU time to read a table, or to refuse it if its points are scattered.
double seconds_to_read(const std::string& text, Form form) {
  const std::clock_t start = std::clock();
  try {
    benchmark::DoNotOptimize(bosekin::parse_distribution(text, {}).max_f());
  } catch (const std::invalid_argument&) {
    if (form != Form::scattered) throw;
  }
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

/// The usual size is that of a snapshot of the default lattice. `ratio` is for ten times as many points.
bool add(const std::string& name, Form form) {
  benchmark::RegisterBenchmark(("tables/" + name).c_str(),
                               [form](benchmark::State& state) {
                                 const std::string usual = text_of(form, 20'000),
                                                   large = text_of(form, 200'000);
                                 double usual_seconds = INFINITY, large_seconds = INFINITY;
                                 for ([[maybe_unused]] auto iteration : state) {
                                   usual_seconds = std::min(usual_seconds, seconds_to_read(usual, form));
                                   large_seconds = std::min(large_seconds, seconds_to_read(large, form));
                                 }
                                 state.counters["usual_seconds"] = usual_seconds;
                                 state.counters["ratio"] = large_seconds / usual_seconds;
                               })
      ->Iterations(5)
      ->Unit(benchmark::kMillisecond);
  return true;
}

const std::array registered{add("isotropic", Form::isotropic),
                            add("row_names", Form::row_names),
                            add("list", Form::list),
                            add("snapshot", Form::snapshot),
                            add("nan_below_shell", Form::nan_below_shell),
                            add("disc", Form::disc),
                            add("mirror", Form::mirror),
                            add("polar", Form::polar),
                            add("matrix", Form::matrix),
                            add("shuffled", Form::shuffled),
                            add("scattered", Form::scattered)};

}  // namespace tables
