/// What the driver needs of a method. Every rank makes the same calls.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "bosekin/io/checkpoint.hpp"
#include "machine.hpp"
#include "settings.hpp"
#include "start.hpp"

namespace driver {

/// The columns that every table has, after tau.
inline const std::vector<std::string> observables{"n",   "energy",     "n_c",     "P_L",
                                                  "P_T", "PL_over_PT", "beta_eff"};

[[nodiscard]] inline std::vector<std::string> observables_with_errors() {
  std::vector<std::string> names = observables;
  for (const std::string& name : observables) names.push_back(join(name, "_err"));
  return names;
}

struct Measurement {
  std::vector<double> values;  ///< one for each column
  Lines warnings{};            ///< a kind, of which the first only is shown, and a text
};

struct Snapshot {
  double condensate = 0;
  std::vector<std::string> columns;
  std::vector<double> rows{};  ///< one after another
};

class Solver {
 public:
  virtual ~Solver() = default;

  [[nodiscard]] virtual std::vector<std::string> columns() const = 0;
  [[nodiscard]] virtual double time() const = 0;
  /// A short piece of the way to t_end.
  virtual void step(double t_end) = 0;
  [[nodiscard]] virtual Measurement measure() = 0;
  [[nodiscard]] virtual Snapshot snapshot() = 0;
  /// The lines that close the table.
  [[nodiscard]] virtual Lines report() const = 0;
  virtual void save(bk::Checkpoint& checkpoint) const = 0;
};

/// What a solver is made from.
struct Plan {
  Settings settings;
  Machine machine;
  Start start;
  const bk::Checkpoint* saved = nullptr;  ///< if there is one, it replaces the start
  bool saves = false;                     ///< whether the run will write checkpoints
};

/// The memory that a lattice solver needs on each rank, after checking all its settings.
[[nodiscard]] double lattice_bytes(const Plan& plan);

/// What to do if that is too much.
[[nodiscard]] inline std::string memory_advice(const Settings& s) {
  if (s.method == "isotropic") return "lower --nf";
  return s.sum == "table" ? "lower --nf or --nz, or use --sum spectral"
                          : "lower --nf, --nz or --radial-nodes";
}

/// About the size of a checkpoint.
[[nodiscard]] inline double saved_bytes(const Settings& s) {
  if (s.method == "particles") return 32 * static_cast<double>(s.particles) * static_cast<double>(s.runs);
  return 32.0 * s.nf * (s.method == "lattice" ? s.nz : 1);
}

/// `prefix` starts the names of its arrays in a checkpoint.
[[nodiscard]] std::unique_ptr<Solver> make_lattice_solver(const Plan& plan, const std::string& prefix = "");
[[nodiscard]] std::unique_ptr<Solver> make_refined_solver(const Plan& plan);
[[nodiscard]] std::unique_ptr<Solver> make_particle_solver(const Plan& plan);

}  // namespace driver
