#include <excmg/method/quantities/functional.h>
#include <excmg/output/csv_text.h>
#include <excmg/output/time_series.h>
#include <excmg/output/vtu.h>

#include <fmt/format.h>

namespace excmg
{
  namespace
  {
    std::string frame_stem(const std::size_t number)
    {
      return fmt::format("solution-{:04}", number);
    }

    /// No name starts a cell, so a spreadsheet takes none for a formula.
    std::string header(const Problem &problem)
    {
      std::string line = "t";
      for (const auto &functional : functionals_of(problem))
        line +=
          "," + csv_cell(functional->kind.label + (" " + functional->name));
      return line + '\n';
    }
  } // namespace

  TimeSeries::TimeSeries(const Problem &problem, OutputFolder &folder)
    : problem(problem)
    , folder(folder)
  {
    folder.begin_anew();
  }

  std::vector<std::string> TimeSeries::planned_files(const Problem     &problem,
                                                     const unsigned int n_ranks)
  {
    if (!problem.output.vtu)
      return {"history.csv"};
    std::vector<std::string> names = {"history.csv", "solution.pvd"};
    for (std::size_t frame = 0; frame < problem.time->most_frames(); ++frame)
      for (const std::string &name : vtu_files(frame_stem(frame), n_ranks))
        names.push_back(name);
    return names;
  }

  void TimeSeries::add_step(const StepResult &step)
  {
    std::string row = fmt::format("{:.15g}", step.time);
    for (const QuantityKind *kind : quantity_kinds)
      for (const double value : step.*kind->in_step)
        row += fmt::format(",{}", value);
    row += '\n';

    const bool writes = folder.communicator.rank() == 0;
    if (is_published && writes)
      folder.append("history.csv", row);
    if (is_published)
      return;

    if (writes)
      folder.write(
        "history.csv",
        [&](std::ostream &out) { out << header(problem) << row; }, true);
    folder.write_parameters();
    folder.publish();
    is_published = true;
  }

  void TimeSeries::go_on_from(const Frames &earlier)
  {
    listed = earlier;
    folder.keep([n = earlier.size()](const std::string &name) {
      const std::string start = "solution-";
      return name == "checkpoint.bin" ||
             (name.rfind(start, 0) == 0 &&
              std::strtoul(&name[start.size()], nullptr, 10) < n);
    });
    if (!listed.empty())
      write_list();
  }

  void TimeSeries::publish()
  {
    if (is_published)
      folder.publish();
  }

  void TimeSeries::write_list()
  {
    if (folder.communicator.rank() == 0)
      folder.write("solution.pvd", [&](std::ostream &out) {
        out << "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" "
               "version=\"0.1\">\n<Collection>\n";
        for (const auto &[t, file] : listed)
          out << fmt::format("<DataSet timestep=\"{:.15g}\" file=\"{}\"/>\n", t,
                             file);
        out << "</Collection>\n</VTKFile>\n";
      });
  }

  void TimeSeries::add_frame(const double t, const OutputFields &fields)
  {
    listed.emplace_back(t,
                        write_vtu(fields, folder, frame_stem(listed.size())));

    // The list must never name a file that is not there yet.
    publish();
    write_list();
    publish();
  }

  std::vector<std::string> TimeSeries::files() const
  {
    if (listed.empty())
      return {"history.csv"};
    return {"solution.pvd", "history.csv"};
  }
} // namespace excmg
