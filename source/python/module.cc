// excmg._core: reads and solves one problem. The package beside it makes that
// pleasant to call.

#include <excmg/base/machine/cores.h>
#include <excmg/base/machine/interrupt.h>
#include <excmg/base/machine/thread_pool.h>
#include <excmg/input/prm/read_problem.h>
#include <excmg/jobs/job.h>
#include <excmg/method/quantities/quantity_kinds.h>
#include <excmg/output/results_json.h>
#include <excmg/python/kept_fields.h>
#include <excmg/runtime.h>

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <unistd.h>

namespace excmg::python
{
  namespace
  {
    namespace py = pybind11;

    /// Keeps the history, and lets Python's handlers of signals run.
    class Listener : public Observer
    {
    public:
      void steps_started(std::size_t /*n_steps*/) override { history.clear(); }

      void stepped(const StepResult &step) override
      {
        history.push_back(step.time);
        for (const QuantityKind *kind : quantity_kinds)
          history.insert(history.end(), (step.*kind->in_step).begin(),
                         (step.*kind->in_step).end());
      }

      bool is_stopped() override
      {
        // To take the lock may wait 5 ms for another of Python's threads.
        constexpr double patience = 0.05;
        if (error || since_asked.seconds() < patience)
          return error.has_value();
        const py::gil_scoped_acquire lock;
        if (PyErr_CheckSignals() != 0)
          error.emplace();
        since_asked = Stopwatch();
        return error.has_value();
      }

      /// One row after another.
      std::vector<double> history;

      /// What a handler has raised.
      std::optional<py::error_already_set> error;

    private:
      Stopwatch since_asked;
    };

    /// Takes cores for one solve, and then leaves the process as it was.
    class BorrowedCores
    {
    public:
      explicit BorrowedCores(const std::optional<unsigned int> most)
      {
        const unsigned int cores = available_threads(Communicator());
        set_n_threads(std::clamp(most.value_or(cores), 1U, cores));
      }
      BorrowedCores(const BorrowedCores &)            = delete;
      BorrowedCores &operator=(const BorrowedCores &) = delete;
      ~BorrowedCores()
      {
        end_threads();
        set_n_threads(before);
      }

    private:
      const unsigned int before = n_threads();
    };

    template <typename Value>
    py::array view_of(const std::vector<std::int64_t> &shape,
                      Value                           *values,
                      const py::handle                &owner)
    {
      return py::array_t<Value, py::array::f_style>(shape, values, owner);
    }

    template <typename Value>
    py::array handed_over(KeptArray<Value> array)
    {
      auto *values = new std::vector<Value>(std::move(array.values));
      const py::capsule owner(values, [](void *given) {
        delete static_cast<std::vector<Value> *>(given);
      });
      return view_of(array.shape, values->data(), owner);
    }

    /// NumPy converts and transposes in one pass, straight into our array.
    Array taken_over(const py::array &given)
    {
      Array array{{given.shape(), given.shape() + given.ndim()},
                  std::vector<double>(given.size())};
      py::module_::import("numpy").attr("copyto")(
        view_of(array.shape, array.values.data(), py::none()), given);
      return array;
    }

    py::dict solve(const std::string                      &file,
                   const std::vector<std::string>         &overrides,
                   const std::map<std::string, py::array> &given,
                   const std::optional<std::string>       &output,
                   const bool                              resumes,
                   const std::optional<unsigned int>       threads,
                   const bool                              keeps_fields)
    {
      GivenArrays arrays;
      for (const auto &[section, array] : given)
        arrays[section] = taken_over(array);

      Listener                          listener;
      Results                           results;
      std::map<std::string, KeptFields> fields;
      try
        {
          const py::gil_scoped_release unlocked;
          const BorrowedCores          cores(threads);
          Job                          job{output, resumes};
          Problem problem = read_problem(file, overrides, std::move(arrays));
          problem.output.level =
            problem.output.level.value_or(problem.refinements);
          problem.output.vtu = problem.output.vtu && output;
          if (keeps_fields)
            job.use_fields = [&](const Fields      &solved,
                                 const std::string &direction) {
              fields.try_emplace(direction, solved, problem.domain);
            };
          results = run_job(problem, job, Communicator(), listener).results;
        }
      catch (const Interrupted &)
        {
          EXCMG_ASSERT(listener.error.has_value(),
                       "Only a handler stops a run.");
        }
      if (listener.error)
        throw py::error_already_set(*listener.error);

      py::dict by_direction;
      for (auto &[direction, kept] : fields)
        {
          py::dict named;
          for (auto &[name, array] : kept.reals)
            named[name.c_str()] = handed_over(std::move(array));
          for (auto &[name, array] : kept.integers)
            named[name.c_str()] = handed_over(std::move(array));
          by_direction[direction.c_str()] = named;
        }
      if (SurveyResults *survey = results.survey ? &*results.survey : nullptr;
          survey != nullptr && !survey->sensitivities.empty())
        {
          std::vector<std::int64_t> shape = {
            static_cast<std::int64_t>(survey->resistance.size())};
          for (const std::vector<double> &planes : survey->planes)
            shape.push_back(static_cast<std::int64_t>(planes.size()) - 1);
          by_direction[""] =
            py::dict(py::arg("sensitivities") = handed_over<double>(
                       {shape, std::move(survey->sensitivities)}));
        }
      const auto n_values = static_cast<std::int64_t>(listener.history.size());
      return py::dict(
        py::arg("results") = to_json(results), py::arg("fields") = by_direction,
        py::arg("history") =
          handed_over<double>({{n_values}, std::move(listener.history)}));
    }

    /// A program that has started MPI itself also ends it.
    void start()
    {
      int is_started = 0;
      MPI_Initialized(&is_started);
      if (is_started != 0)
        return;
      const auto *runtime = new Runtime;
      py::module_::import("atexit").attr("register")(
        py::cpp_function([runtime, starter = getpid()] {
          // The child of a fork must leave its parent's MPI alone.
          if (getpid() == starter)
            delete runtime;
        }));
    }
  } // namespace
} // namespace excmg::python

PYBIND11_MODULE(_core, module)
{
  namespace py = pybind11;
  module.def("start", excmg::python::start);
  module.def("solve", excmg::python::solve);

  // A message may quote bytes of a file that are no UTF-8.
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try
      {
        std::rethrow_exception(std::move(thrown));
      }
    catch (const excmg::InputError &error)
      {
        PyErr_SetObject(
          py::module_::import("excmg").attr("InputError").ptr(),
          py::bytes(error.what()).attr("decode")("utf-8", "replace").ptr());
      }
  });
}
