#include "run.hpp"

#include <algorithm>
#include <csignal>

#include "bosekin/core/times.hpp"
#include "bosekin/core/version.hpp"
#include "values.hpp"

namespace driver {
namespace {

/// In a checkpoint, the names that are not options start with one of these.
constexpr std::string_view note_prefix = "note/", run_prefix = "run/";

volatile std::sig_atomic_t stop_requested = 0;

/// The first signal asks for a checkpoint; a second one of its kind ends the process at once.
void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { stop_requested = 1; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  for (const int signal : {SIGINT, SIGTERM}) sigaction(signal, &action, nullptr);
}

std::unique_ptr<Solver> make_solver(const Plan& plan) {
  if (plan.settings.method == "particles") return make_particle_solver(plan);
  return plan.settings.refine ? make_refined_solver(plan) : make_lattice_solver(plan);
}

}  // namespace

Run::Run(Request request) : request_(std::move(request)), plan_{{}, Machine(request_.threads), {}} {
  const Machine& machine = plan_.machine;
  machine.on_each_rank([&] { read_input(); });
  machine.on_first_rank([&] { outputs_.emplace(request_, plan_.settings, rows_done()); });
  plan_.saves = !request_.checkpoint.empty();
  solver_ = make_solver(plan_);
  const std::size_t width = 1 + solver_->columns().size();
  require(rows_.empty() || width == width_, "the checkpoint has ", width_, " columns, but it must have ",
          width);
  width_ = width;
  if (!saved_) {
    first_ = solver_->measure();
    for (std::size_t k = 0; k + 1 < width_; ++k) {
      require(std::isfinite(first_->values[k]), "the start has ", solver_->columns()[k], " = ",
              first_->values[k], ", but it must be finite; f must neither vanish nor overflow");
    }
  }
  plan_.saved = nullptr;
  saved_.reset();
}

void Run::read_input() {
  if (request_.resume.empty()) {
    plan_.settings = resolve(request_.settings);
    plan_.start = read_start(plan_.settings, request_.settings.contains("condensate"));
    return;
  }
  plan_.saved = &saved_.emplace(bk::read_checkpoint(request_.resume));
  read_saved_run(*saved_);
}

void Run::read_saved_run(const bk::Checkpoint& saved) {
  Given stored;
  for (const auto& [name, value] : saved.settings) {
    if (name.starts_with(note_prefix)) {
      plan_.start.notes.emplace_back(name.substr(note_prefix.size()), value);
    } else if (!name.starts_with(run_prefix)) {
      stored.emplace(name, value);
    }
  }
  plan_.settings = resolve(stored);
  const Lines lines = to_lines(plan_.settings);
  require(Given(lines.begin(), lines.end()) == stored, "the checkpoint has other settings than bosekin ",
          bk::version, " writes; it may come from a newer version");
  // The command that started the run may be repeated, but it may not change the run.
  for (const auto& [name, value] : request_.settings) {
    Given changed = stored;
    changed[name] = value;
    require(to_lines(resolve(changed)) == lines, name, " = ", excerpt(value),
            ", but with --resume it must be left out, or be the checkpoint's ", excerpt(stored[name]));
  }

  const std::string snapshots = saved.setting("run/snapshots");
  if (request_.snapshots.empty()) request_.snapshots = snapshots;
  request_.continues_snapshots = request_.snapshots == snapshots;
  read_value("the checkpoint's columns", saved.setting("run/columns"), width_);
  rows_ = saved.array("rows");
  require(width_ > 0 && !rows_.empty() && rows_.size() % width_ == 0 &&
              rows_done() <= plan_.settings.times.size(),
          "the checkpoint's rows do not fit its times");
}

void Run::finish() {
  const Machine& machine = plan_.machine;
  const std::vector<double>& times = plan_.settings.times;
  if (plan_.saves) catch_stop_signals();
  Progress progress(machine.rank() == 0 && !request_.quiet, solver_->time(), times.back());
  machine.on_first_rank([&] {
    Lines head{{"bosekin", std::string(bk::version)}};
    for (const Lines& lines : {to_lines(plan_.settings), plan_.start.notes})
      head.insert(head.end(), lines.begin(), lines.end());
    std::vector<std::string> columns = solver_->columns();
    columns.insert(columns.begin(), "tau");
    outputs_->open(head, columns);
    for (std::size_t row = 0; row < rows_done(); ++row)
      outputs_->write_row(std::span(rows_).subspan(row * width_, width_));
    for (const std::string& warning : plan_.start.warnings) progress.warn(warning);
  });
  if (first_) record(*first_, progress);
  while (rows_done() < times.size()) {
    advance(times[rows_done()], progress);
    record(solver_->measure(), progress);
  }
  progress.clear();
  Lines report = solver_->report();
  for (const auto& line : drifts()) report.push_back(line);
  machine.on_first_rank([&] { outputs_->close(report); });
}

void Run::advance(double t_end, Progress& progress) {
  while (solver_->time() < t_end) {
    if (plan_.saves) {
      double stop = stop_requested;
      plan_.machine.sum({&stop, 1});
      if (stop > 0) {
        save();
        throw bk::RunError(solver_->time(), join("it was told to; go on with --resume ",
                                                 bk::detail::path_text(request_.checkpoint)));
      }
    }
    solver_->step(t_end);
    progress.show(solver_->time());
  }
}

void Run::record(const Measurement& measurement, Progress& progress) {
  const double time = solver_->time();
  const std::size_t number = rows_done();
  const std::optional<Snapshot> snapshot =
      request_.snapshots.empty() ? std::nullopt : std::optional(solver_->snapshot());
  for (std::size_t k = 0; k + 1 < width_; ++k) {
    if (!std::isfinite(measurement.values[k]))
      throw bk::RunError(time, join(solver_->columns()[k], " is not finite"));
  }
  rows_.push_back(time);
  rows_.insert(rows_.end(), measurement.values.begin(), measurement.values.end());
  plan_.machine.on_first_rank([&] {
    progress.clear();
    outputs_->write_row(std::span(rows_).last(width_));
    if (snapshot) outputs_->write_snapshot(number, time, *snapshot);
    for (const auto& [kind, text] : measurement.warnings) {
      if (warned_.insert(kind).second) progress.warn(join("at time ", rounded(time, 4), ", ", text));
    }
  });
  if (plan_.saves) save();
}

void Run::save() const {
  bk::Checkpoint checkpoint{.settings = to_lines(plan_.settings), .arrays = {{"rows", rows_}}};
  for (const auto& [name, value] : plan_.start.notes)
    checkpoint.settings.emplace_back(join(note_prefix, name), value);
  checkpoint.settings.insert(checkpoint.settings.end(), {{"run/bosekin", std::string(bk::version)},
                                                         {"run/columns", join(width_)},
                                                         {"run/snapshots", request_.snapshots}});
  solver_->save(checkpoint);
  plan_.machine.on_first_rank([&] { bk::write_checkpoint(request_.checkpoint, checkpoint); });
}

/// The largest relative change, over the rows, of each conserved quantity.
Lines Run::drifts() const {
  const bool expanding = plan_.settings.expanding();
  const auto drift = [&](std::size_t column) {
    double largest = 0;
    for (std::size_t row = 0; row < rows_.size(); row += width_) {
      const double growth = expanding ? rows_[row] / rows_[0] : 1;
      largest = std::max(largest, std::abs(growth * rows_[row + column] / rows_[column] - 1));
    }
    return join(largest);
  };
  Lines lines{{"n_drift", drift(1)}};
  if (!expanding) lines.emplace_back("energy_drift", drift(2));
  return lines;
}

}  // namespace driver
