/// Whole runs and the command. Both read their options and write their files with the command's own code.
#include "../../driver/job.hpp"

#include "../../driver/command.hpp"
#include "module.hpp"

namespace binding {
namespace {

using Options = std::map<std::string, std::string>;
using Saved = std::pair<bk::NamedValues, std::map<std::string, Input>>;

/// A driver::Job that prints nothing, and can keep f at each output time.
class Job {
 public:
  Job(const driver::Request& request, bk::RunInput input, bool keeps)
      : job_(request, std::move(input)), quiet_(request.quiet), keeps_(keeps) {
    if (keeps_) {
      bk::Snapshot first = snapshot();
      job_.machine().require_memory(
          static_cast<double>(sizeof(double) * first.rows.size() * job_.run().times().size()) / 2,
          "give fewer times, or states=False");
      if (!job_.resumed() || job_.run().time() == job_.run().row(job_.run().rows() - 1)[0])
        snapshots_.push_back(std::move(first));
    }
    job_.open();
    if (!job_.resumed()) job_.record_row();
    if (finished()) job_.close();
  }

  bk::NamedValues head() { return job_.run().head(); }
  std::vector<std::string> columns() { return job_.run().columns(); }
  Numbers times() { return job_.run().times(); }
  double time() { return job_.run().time(); }
  bool finished() { return job_.run().finished(); }
  bool quiet() { return quiet_; }
  bk::NamedValues doubts() { return pairs_of(job_.run().doubts()); }
  bk::NamedValues report() { return job_.run().report(); }
  bk::Checkpoint save() { return job_.save(); }

  /// Returns the time reached.
  double work() {
    for_a_moment([&] {
      if (!job_.step()) return true;
      job_.record_row();
      if (keeps_) snapshots_.push_back(snapshot());
      if (finished()) job_.close();
      return !finished();
    });
    return time();
  }

  /// One after another.
  Numbers rows() {
    Numbers all;
    for (std::size_t k = 0; k < job_.run().rows(); ++k) {
      for (const double value : job_.run().row(k)) all.push_back(value);
    }
    return all;
  }

  /// Those since the last call.
  std::vector<bk::Snapshot> take_snapshots() { return std::exchange(snapshots_, {}); }

 private:
  /// With p_perp, unless a site is a whole sphere.
  bk::Snapshot snapshot() {
    try {
      return job_.run().snapshot({"volume", "pperp"});
    } catch (const std::invalid_argument&) {
      return job_.run().snapshot({"volume"});
    }
  }

  driver::Job job_;
  bool quiet_, keeps_;
  std::vector<bk::Snapshot> snapshots_;
};

/// A Python function of time, or None, for any thread to call. It borrows `f`. Ctrl-C within it is put off
/// until the job returns, so that no step is left half done.
std::function<double(double)> function_of_time(nb::handle f) {
  if (f.is_none()) return {};
  return [f](double t) {
    struct Hold {
      PyGILState_STATE state = call_or_sleep(PyGILState_Ensure);
      ~Hold() { PyGILState_Release(state); }
    };
    const Hold hold;
    try {
      return call_python(f, t);
    } catch (const nb::python_error& error) {
      if (!error.matches(PyExc_KeyboardInterrupt)) throw;
    }
    const double value = call_python(f, t);
    PyErr_SetInterrupt();
    return value;
  };
}

/// The mass in the omega of the start.
double first_mass(const driver::Given& settings, const bk::GivenMass& mass) {
  if (!mass.mass) return driver::mass_of(settings);
  bk::RunInput times_alone{.settings = {{"geometry", "box"}, {"method", "particles"}}, .mass = mass};
  if (settings.contains("times")) times_alone.settings["times"] = settings.at("times");
  return mass.mass(bk::RunPlan(times_alone).times()[0]);
}

/// `functions` has m(t), a_perp(t) and a_z(t), each of which may be None. The caller keeps it alive.
Guarded<Job> make_job(const Options& options, std::optional<std::string> table, nb::handle f,
                      const std::string& variables, const std::optional<Saved>& saved, bool keeps,
                      const nb::tuple& functions) {
  driver::Request request = driver::read_request({options.begin(), options.end()}, driver::Machine(1));
  request.threads = machine_with(request.threads).workers();
  if (request.output.empty()) request.output = "/dev/null";
  require((!saved && request.resume.empty()) || (!table && f.is_none()),
          "initial is given, but with --resume it must be left out");
  bk::RunInput input{.table = std::move(table),
                     .expansion = {function_of_time(functions[1]), function_of_time(functions[2])},
                     .mass = {function_of_time(functions[0])}};
  if (saved) {
    bk::Checkpoint& checkpoint = input.checkpoint.emplace(bk::Checkpoint{saved->first, {}});
    for (const auto& [name, array] : saved->second) {
      const auto numbers = view_of(array);
      checkpoint.arrays[name].assign(numbers.begin(), numbers.end());
    }
  }
  const auto make = [&] { return std::make_unique<Job>(request, std::move(input), keeps); };
  if (f.is_none()) return Guarded(released(make));
  input.function = distribution_of(f, variables, first_mass(request.settings, input.mass));
  return Guarded(held(make));
}

/// Adds them to a list, since Ctrl-C could make Python drop a returned one.
void take_snapshots(Guarded<Job>& self, nb::list into) {
  const bk::NamedValues head = guarded(&Job::head)(self);
  for (bk::Snapshot& one : guarded (&Job::take_snapshots)(self)) {
    const bk::NamedValues lines = driver::snapshot_head(head, one);
    into.append(nb::make_tuple(lines, one.columns, array_of(std::move(one.rows))));
  }
}

nb::tuple save(Guarded<Job>& self) {
  bk::Checkpoint saved = guarded(&Job::save)(self);
  return nb::make_tuple(saved.settings, arrays_of(std::move(saved.arrays)));
}

nb::list options() {
  nb::list all;
  for (const auto& [name, value, help] : driver::all_options())
    all.append(nb::make_tuple(std::string(name), std::string(value), std::string(help)));
  return all;
}

int command(const Options& given) {
  return driver::run_command([&](const driver::Machine& machine) {
    return driver::read_request({given.begin(), given.end()}, machine);
  });
}

const Part job_part([](nb::module_& module) {
  nb::class_<Guarded<Job>>(module, "Job")
      .def("head", guarded(&Job::head))
      .def("columns", guarded(&Job::columns))
      .def("times", guarded(&Job::times))
      .def("time", guarded(&Job::time))
      .def("finished", guarded(&Job::finished))
      .def("quiet", guarded(&Job::quiet))
      .def("doubts", guarded(&Job::doubts))
      .def("report", guarded(&Job::report))
      .def("work", guarded(&Job::work))
      .def("rows", [](Guarded<Job>& self) { return array_of(guarded(&Job::rows)(self)); })
      .def("take_snapshots", &take_snapshots)
      .def("save", &save);
  module.def("make_job", &make_job, "options"_a, "table"_a.none(), "f"_a.none(), "variables"_a,
             "saved"_a.none(), "keeps"_a, "functions"_a);
  module.def("options", &options);
  module.def("command", &command);
  module.attr("about") = driver::about;
  module.attr("exit_codes") = driver::exit_codes;
});

}  // namespace
}  // namespace binding
