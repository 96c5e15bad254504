#include "run.hpp"

#include <csignal>

namespace driver {
namespace {

/// The command's own setting in a checkpoint.
constexpr const char* saved_folder = "run/snapshots";

volatile std::sig_atomic_t stop_requested = 0;

/// The first signal asks for a checkpoint; a second one of its kind ends the process at once.
void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { stop_requested = 1; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  for (const int signal : {SIGINT, SIGTERM}) sigaction(signal, &action, nullptr);
}

}  // namespace

Run::Run(Request request) : request_(std::move(request)), machine_(request_.threads) {
  std::optional<bk::RunPlan> plan;
  machine_.on_each_rank([&] { plan = read_plan(); });
  machine_.on_first_rank([&] { outputs_.emplace(request_, *plan); });
  run_ = make_run(std::move(*plan), machine_, saves());
}

bk::RunPlan Run::read_plan() {
  bk::RunInput input{.settings = request_.settings};
  if (!request_.resume.empty()) {
    input.checkpoint = bk::read_checkpoint(request_.resume);
    for (const auto& [name, folder] : input.checkpoint->settings) {
      if (name != saved_folder) continue;
      if (request_.snapshots.empty()) request_.snapshots = folder;
      request_.continues_snapshots = request_.snapshots == folder;
    }
  }
  require(!request_.snapshots.empty() || !request_.settings.contains("snapshot-extra"),
          "--snapshot-extra would be ignored: it needs --snapshots");
  return bk::RunPlan(std::move(input));
}

void Run::finish() {
  const bool resumed = !request_.resume.empty();
  if (saves()) catch_stop_signals();
  Progress progress(machine_.rank() == 0 && !request_.quiet, run_->time(), run_->times().back());
  machine_.on_first_rank([&] {
    outputs_->open(run_->head(), run_->columns());
    for (std::size_t row = 0; resumed && row < run_->rows(); ++row) outputs_->write_row(run_->row(row));
  });
  warn(progress);
  if (!resumed) record_row(progress);
  while (!run_->finished()) {
    if (saves()) stop_if_told();
    const bool has_row = run_->step();
    warn(progress);
    if (has_row) record_row(progress);
    progress.show(run_->time());
  }
  progress.clear();
  const Lines report = run_->report();
  machine_.on_first_rank([&] { outputs_->close(report); });
}

void Run::stop_if_told() {
  double stop = stop_requested;
  machine_.sum({&stop, 1});
  if (stop == 0) return;
  save();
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

void Run::save() const {
  bk::Checkpoint checkpoint = run_->save();
  checkpoint.settings.emplace_back(saved_folder, request_.snapshots);
  machine_.on_first_rank([&] { bk::write_checkpoint(request_.checkpoint, checkpoint); });
}

}  // namespace driver
