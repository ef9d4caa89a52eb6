#include <excmg/driver/solve.h>
#include <excmg/jobs/preview.h>
#include <excmg/output/vtu.h>
#include <excmg/problem/survey/survey.h>

#include <nlohmann/json.hpp>

namespace excmg
{
  namespace
  {
    Piece coarse_cells(const Problem &problem)
    {
      Problem outline     = problem;
      outline.refinements = 0;
      outline.solver.engine =
        problem.domain.box() != nullptr ? Engine::lattice : Engine::patches;
      return make_piece(
        discretize(outline, Communicator()).hierarchy().level(0), {},
        Fields::most_nodes);
    }

    /// The material of each is the number of its boundary, and contacts follow
    /// those.
    Piece named_faces(const Problem &problem)
    {
      const Domain                  &domain = problem.domain;
      std::vector<std::vector<Face>> groups =
        domain.faces_by_boundary(problem.equation.boundaries.size());
      groups.insert(groups.end(), domain.contacts().begin(),
                    domain.contacts().end());

      Piece piece;
      for (std::size_t group = 0; group < groups.size(); ++group)
        for (const Face &face : groups[group])
          {
            const Shape shape = domain.mesh().cell(face.cell).shape;
            piece.shapes.push_back(shape.face_shape());
            piece.materials.push_back(static_cast<std::int32_t>(group));
            for (const unsigned int v : shape.face_vertices(face.number))
              {
                piece.connectivity.push_back(
                  static_cast<std::int32_t>(piece.points.size()));
                piece.points.push_back(
                  domain.position({face.cell, shape.vertex(v)}));
              }
          }
      return piece;
    }

    nlohmann::json names_of(const Problem &problem)
    {
      std::vector<std::string> materials = {"Equation"};
      const std::string        kind      = "Material ";
      for (const auto &[title, text] : problem.entries)
        if (title.rfind(kind, 0) == 0 && text.empty())
          materials.push_back(title.substr(kind.size()));
      std::vector<std::string> faces;
      faces.reserve(problem.equation.boundaries.size() +
                    problem.equation.contacts.size());
      for (const Boundary &boundary : problem.equation.boundaries)
        faces.push_back(boundary.name);
      for (const Contact &contact : problem.equation.contacts)
        faces.push_back(contact.name);
      nlohmann::json probes = nlohmann::json::object();
      for (const Probe &probe : problem.probes)
        probes[probe.name] = problem.domain.position(probe.location);
      for (std::size_t e = 0;
           problem.survey && e < problem.survey->positions.size(); ++e)
        probes[std::to_string(e + 1)] = problem.survey->positions[e];
      return {{"materials", materials}, {"faces", faces}, {"probes", probes}};
    }
  } // namespace

  std::vector<std::string> write_preview(const Problem               &problem,
                                         const std::filesystem::path &folder)
  {
    std::vector<std::string> files = {"model.vtu", "model-faces.vtu",
                                      "model.json"};
    OutputFolder             output(folder, problem, files, Communicator());
    output.keep([](const std::string &) { return true; });
    write_cells(coarse_cells(problem), output, files[0]);
    write_cells(named_faces(problem), output, files[1]);
    output.write(files[2], [&](std::ostream &out) {
      out << names_of(problem).dump(2, ' ', false,
                                    nlohmann::json::error_handler_t::replace)
          << '\n';
    });
    output.publish();
    for (std::string &file : files)
      file = (folder / file).string();
    return files;
  }
} // namespace excmg
