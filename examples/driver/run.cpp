#include "run.hpp"

#include "bosekin/io/read_input.hpp"
#include "sharing.hpp"

namespace driver {
namespace {

/// The command's own settings in a checkpoint.
constexpr const char* saved_folder = "run/snapshots";
constexpr const char* saved_interval = "run/checkpoint-every";

constexpr double default_interval = 600;

}  // namespace

Run::Run(Request request) : request_(std::move(request)), machine_(request_.threads) {
  if (saves()) Schedule::catch_warnings();
  bk::RunPlan plan = read_plan();
  const double interval = request_.checkpoint_every.value_or(default_interval);
  require(interval > 0, "checkpoint-every = ", interval, ", but it must be > 0, in seconds");
  schedule_.emplace(interval);
  machine_.on_first_rank([&] { outputs_.emplace(request_, plan); });
  run_ = make_run(std::move(plan), machine_, saves());
}

bk::RunPlan Run::read_plan() {
  bk::RunInput input{.settings = request_.settings};
  const auto initial = request_.settings.find("initial");
  if (!request_.resume.empty()) {
    input.checkpoint = read_for_all(machine_, [&] { return bk::read_checkpoint(request_.resume); });
    take_own_settings(*input.checkpoint);
  } else if (initial != request_.settings.end() && !initial->second.empty()) {
    input.table = read_for_all(machine_, [&] { return bk::read_input(initial->second); });
  }
  require(!request_.snapshots.empty() || !request_.settings.contains("snapshot-extra"),
          "--snapshot-extra would be ignored: it needs --snapshots");
  std::optional<bk::RunPlan> plan;
  machine_.on_each_rank([&] { plan.emplace(std::move(input)); });
  return std::move(*plan);
}

void Run::take_own_settings(const bk::Checkpoint& checkpoint) {
  for (const auto& [name, value] : checkpoint.settings) {
    if (name == saved_folder) {
      if (request_.snapshots.empty()) request_.snapshots = value;
      request_.continues_snapshots = request_.snapshots == value;
    } else if (name == saved_interval && !request_.checkpoint_every) {
      bk::text::read_value("the checkpoint's checkpoint-every", value, request_.checkpoint_every.emplace());
    }
  }
}

void Run::finish() {
  const bool resumed = !request_.resume.empty();
  if (saves()) Schedule::catch_stops();
  Progress progress(machine_.rank() == 0 && !request_.quiet, run_->time(), run_->times().back());
  machine_.on_first_rank([&] {
    outputs_->open(run_->head(), run_->columns());
    for (std::size_t row = 0; resumed && row < run_->rows(); ++row) outputs_->write_row(run_->row(row));
  });
  warn(progress);
  if (!resumed) record_row(progress);
  while (!run_->finished()) {
    if (saves()) save_if_due();
    const bool has_row = run_->step();
    warn(progress);
    if (has_row) record_row(progress);
    progress.show(run_->time());
  }
  progress.clear();
  const Lines report = run_->report();
  machine_.on_first_rank([&] { outputs_->close(report); });
}

void Run::save_if_due() {
  const Schedule::Action action = schedule_->next(machine_);
  if (action != Schedule::Action::go_on) save();
  if (action != Schedule::Action::save_and_stop) return;
  throw bk::RunError(run_->time(),
                     join("it was told to; go on with --resume ", path_text(request_.checkpoint)));
}

/// Writes the newest row, with its snapshot and its checkpoint.
void Run::record_row(Progress& progress) {
  const std::size_t number = run_->rows() - 1;
  std::optional<bk::Snapshot> snapshot;
  if (!request_.snapshots.empty()) snapshot = run_->snapshot();
  machine_.on_first_rank([&] {
    progress.clear();
    outputs_->write_row(run_->row(number));
    if (snapshot) outputs_->write_snapshot(number, *snapshot);
  });
  if (saves()) save();
}

void Run::warn(Progress& progress) {
  const std::vector<bk::Doubt> doubts = run_->doubts();
  for (; machine_.rank() == 0 && warned_ < doubts.size(); ++warned_) progress.warn(doubts[warned_].text);
}

void Run::save() {
  bk::Checkpoint checkpoint = run_->save();
  checkpoint.settings.emplace_back(saved_folder, request_.snapshots);
  if (request_.checkpoint_every)
    checkpoint.settings.emplace_back(saved_interval, join(*request_.checkpoint_every));
  machine_.on_first_rank([&] { bk::write_checkpoint(request_.checkpoint, checkpoint); });
  schedule_->note_saved();
}

}  // namespace driver
