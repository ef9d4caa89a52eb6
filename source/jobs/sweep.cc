#include <excmg/base/machine/interrupt.h>
#include <excmg/base/plain_text.h>
#include <excmg/base/text.h>
#include <excmg/driver/memory.h>
#include <excmg/input/prm/read_problem.h>
#include <excmg/input/prm/syntax/section.h>
#include <excmg/jobs/sweep.h>
#include <excmg/jobs/sweep_table.h>
#include <excmg/output/checkpoint/checkpoint_file.h>
#include <excmg/output/folder/recognition.h>
#include <excmg/output/results_json.h>

#include <fmt/ranges.h>

#include <regex>

namespace excmg
{
  namespace
  {
    namespace fs = std::filesystem;
    using Json   = SweepTable::Json;

    /// Each has a folder, and all are kept in memory for results.json.
    constexpr std::size_t most_points = 100000;

    /// Passes on only the warnings, and the request to stop.
    class Quiet : public Observer
    {
    public:
      explicit Quiet(Observer &listener)
        : listener(listener)
      {
      }
      void warned(const std::string &text) override { listener.warned(text); }
      bool is_stopped() override { return listener.is_stopped(); }

    private:
      Observer &listener;
    };

    /// The text of a folder's results, if they are converged ones of this very
    /// problem.
    std::string finished_results(const Problem &problem, const fs::path &folder)
    {
      std::error_code missing;
      const auto      written =
        fs::last_write_time(folder / "results.json", missing);
      if (missing ||
          start_of(folder / "parameters.prm", problem.parameters.size() + 1) !=
            problem.parameters ||
          std::any_of(problem.inputs.begin(), problem.inputs.end(),
                      [&](const fs::path &input) {
                        return input.extension() != ".prm" &&
                               fs::last_write_time(input, missing) > written;
                      }))
        return "";
      const std::string text    = start_of(folder / "results.json", SIZE_MAX);
      const Json        results = Json::parse(text, nullptr, false);
      return results.is_object() && results.value("converged", Json()) == true ?
               text :
               "";
    }

    /// An earlier sweep's folders would pass for points of this one.
    void remove_other_points(const fs::path &folder, const fs::path &kept)
    {
      static const std::regex name(R"(point-\d+)");
      std::error_code         ignored;
      for (const auto &entry : fs::directory_iterator(folder, ignored))
        if (entry.path() != kept &&
            std::regex_match(entry.path().filename().string(), name) &&
            !entry.is_symlink(ignored) &&
            fs::exists(entry.path() / ".excmg-files", ignored))
          {
            Ledger(entry.path()).remove_all();
            fs::remove(entry.path(), ignored);
          }
    }
  } // namespace

  Sweep::Sweep(fs::path                        given_file,
               std::vector<std::string>        given_overrides,
               const std::vector<std::string> &ranges,
               const Communicator             &communicator)
    : file(std::move(given_file))
    , overrides(std::move(given_overrides))
    , communicator(communicator)
  {
    for (const std::string &given : ranges)
      {
        const std::string range  = tidy(plain_text(given));
        const std::size_t equals = std::min(range.find('='), range.size());
        const std::string name   = tidy(range.substr(0, equals));
        const std::string list =
          range.substr(std::min(equals + 1, range.size()));
        const std::vector<std::string> values = split(list, ',');
        if (values.empty() || std::count(values.begin(), values.end(), "") > 0)
          refuse("--sweep", "\"{}\" lacks a value. Write 'd=0.1, 0.2, 0.3'.",
                 range);
        Section top("");
        Entry   entry(top, name, "", "");
        entry.text  = list;
        entry.place = "--sweep";
        entry.check_list();
        if (std::any_of(constants.begin(), constants.end(),
                        [&](const auto &other) { return other.first == name; }))
          refuse("--sweep",
                 "{} is swept twice. Give all its values in one list.", name);
        constants.emplace_back(name, values);
        n_points *= values.size();
        if (n_points > most_points)
          refuse("--sweep", "it has more than {} points. Give fewer values.",
                 most_points);
      }
  }

  std::vector<std::string> Sweep::definitions(std::size_t point) const
  {
    std::vector<std::string> all(constants.size());
    for (std::size_t c = constants.size(); c-- > 0;)
      {
        const auto &[name, values] = constants[c];
        all[c] = name + " = " + values[point % values.size()];
        point /= values.size();
      }
    return all;
  }

  Problem Sweep::problem(const std::size_t point) const
  {
    std::vector<std::string> all = overrides;
    for (const std::string &definition : definitions(point))
      all.push_back("Constants/" + definition);
    Problem result;
    communicator.together([&] { result = read_problem(file, all); });
    return result;
  }

  Job Sweep::job_of(const std::size_t point, const Job &whole) const
  {
    Job job;
    job.output =
      whole.output.value() /
      fmt::format("point-{:0{}}", point + 1, std::to_string(n_points).size());
    std::error_code missing;
    job.resumes =
      whole.resumes &&
      communicator.min(
        fs::exists(*job.output / CheckpointFile::name, missing) ? 1 : 0) > 0;
    return job;
  }

  void Sweep::at(const std::size_t            point,
                 const std::function<void()> &work) const
  {
    try
      {
        work();
      }
    catch (const InputError &error)
      {
        throw InputError(fmt::format("{} That is with {}.", error.what(),
                                     fmt::join(definitions(point), ", ")));
      }
  }

  // All are read first, since that finds most mistakes and takes least time.
  Problem Sweep::check(const Job &job, Observer &observer) const
  {
    std::pair<double, std::size_t> largest;
    for (std::size_t p = 0; p < n_points; ++p)
      at(p, [&] {
        const Problem one = problem(p);
        largest           = std::max(
                    largest,
                    {memory_needed(one, finest_level_in_memory(one, communicator),
                                   communicator.size()),
                     p});
      });

    Quiet quiet(observer);
    for (std::size_t p = 0; p < n_points; ++p)
      {
        if (observer.is_stopped())
          throw Interrupted();
        observer.stepped_on_trial("checking points",
                                  static_cast<double>(p) /
                                    static_cast<double>(n_points));
        at(p,
           [&] { check_job(problem(p), job_of(p, job), communicator, quiet); });
      }
    return problem(largest.second);
  }

  bool
  Sweep::run(const Job &job, Observer &observer, std::ostream &screen) const
  {
    const Problem first = problem(0);
    OutputFolder  folder(job.output.value(), first,
                         {"sweep.csv", "results.json"}, communicator);
    SweepTable    table(folder);
    Quiet         quiet(observer);

    std::size_t p = 0;
    for (; p < n_points && !observer.is_stopped(); ++p)
      {
        const Problem one  = problem(p);
        const Job     part = job_of(p, job);
        std::string   text =
          communicator.join(job.resumes && communicator.rank() == 0 ?
                              finished_results(one, *part.output) :
                              "");
        Json results;
        try
          {
            at(p, [&] {
              results = Json::parse(
                text.empty() ?
                  to_json(run_job(one, part, communicator, quiet).results) :
                  text);
            });
          }
        catch (const InputError &error)
          {
            observer.warned(error.what());
            results = {{"converged", false},
                       {"warnings", Warnings{error.what()}}};
          }
        catch (const Interrupted &)
          {
            break;
          }

        // A point that was stopped has only the results of its first part.
        if (observer.is_stopped() && results["converged"] == false)
          break;
        communicator.together([&] {
          if (p == 0 && !job.resumes && communicator.rank() == 0)
            remove_other_points(folder.path,
                                results.contains("format") ? *part.output : "");
        });
        Json values;
        for (const auto &constant : constants)
          values[constant.first] = one.constants.at(constant.first);
        table.add(values, part.output->filename().string(), results);
        screen << fmt::format("{:>{}}/{}  {}{}", p + 1,
                              std::to_string(n_points).size(), n_points,
                              fmt::join(definitions(p), ", "), table.summary())
               << std::endl;
      }
    if (p == 0)
      throw Interrupted();
    if (p < n_points)
      observer.warned(fmt::format(
        "The sweep was stopped after {} of its points. --resume goes on.", p));
    return table.finish(p == n_points, job.watch.seconds());
  }
} // namespace excmg
