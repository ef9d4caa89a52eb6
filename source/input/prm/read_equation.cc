#include <excmg/base/text.h>
#include <excmg/formula/material_choice.h>
#include <excmg/input/prm/read_equation.h>
#include <excmg/problem/analysis/crossings.h>

namespace excmg
{
  namespace
  {
    using Tensor = std::array<Formula, 6>;

    Tensor
    read_tensor(const Entry &entry, const Names &names, const unsigned int dim)
    {
      std::vector<Formula> given;
      for (const std::string &piece : split(entry.text, ';'))
        given.push_back(parse(piece, names, entry.origin()));
      const std::size_t n = given.size();
      if (n != 1 && n != dim && n != dim * (dim + 1) / 2)
        refuse(entry.origin(),
               "it has {} components. A {}D problem takes one formula{}.", n,
               dim,
               std::array{"", ", xx; yy, or xx; yy; xy",
                          ", xx; yy; zz, or xx; yy; zz; xy; xz; yz"}[dim - 1]);
      Tensor tensor;
      for (unsigned int d = 0; d < dim; ++d)
        tensor[d] = given[n == 1 ? 0 : d];
      for (std::size_t i = dim; i < n; ++i)
        tensor[3 + i - dim] = given[i];
      return tensor;
    }

    /// Sylvester's criterion.
    Formula is_positive_definite(const Tensor &k, const unsigned int dim)
    {
      const auto &[xx, yy, zz, xy, xz, yz] = k;
      std::array<Formula, 3> minors        = {xx, yy, zz};
      if (!xy.is(0) || !xz.is(0) || !yz.is(0))
        {
          minors[1] = xx * yy - xy * xy;
          minors[2] =
            zz * minors[1] - xx * yz * yz - yy * xz * xz + 2 * xy * xz * yz;
        }
      Formula all = {Operation::less, {0, xx}};
      for (unsigned int d = 1; d < dim; ++d)
        if (!(minors[d] == xx))
          all = {Operation::both, {all, {Operation::less, {0, minors[d]}}}};
      return all;
    }

    /// For each material, the entry that holds there, or none in a void.
    std::vector<const Entry *>
    entries_by_material(ParameterFile &prm,
                        const Domain  &domain,
                        const Entry   &general,
                        Entry sections::Material::*own)
    {
      std::vector<const Entry *> entries = {&general};
      for (const sections::Material &material : prm.materials)
        if (domain.is_void(entries.size()))
          {
            (material.*own).warn_if_set(prm.warnings, "in a void");
            entries.push_back(nullptr);
          }
        else
          entries.push_back((material.*own).is_set() ? &(material.*own) :
                                                       &general);
      entries.resize(domain.n_materials());
      return entries;
    }

    Field field_of(const std::vector<Formula>       &choices,
                   const std::vector<const Entry *> &entries)
    {
      Field                    field(by_material(choices));
      std::vector<std::string> origins(entries.size());
      for (std::size_t m = 0; m < entries.size(); ++m)
        origins[m] = entries[m] != nullptr ? entries[m]->origin() : "";
      field.set_origins(std::move(origins));
      return field;
    }

    Field read_scalar(const std::vector<const Entry *> &entries,
                      const Names                      &names)
    {
      std::vector<Formula> choices(entries.size());
      for (std::size_t m = 0; m < entries.size(); ++m)
        if (entries[m] != nullptr)
          choices[m] = entries[m]->formula(names);
      return field_of(choices, entries);
    }

    void refuse_vanishing(const std::array<Field, 6> &diffusion,
                          const Domain               &domain)
    {
      const auto [low, high] = domain.mesh().bounds();
      for (unsigned int d = 0; d < domain.dim(); ++d)
        if (const double largest = Staircase(domain, diffusion[d].formula)
                                     .between(low, high, std::nullopt)
                                     .high;
            largest > 0 && largest < 1 / Field::largest)
          refuse(diffusion[d].origin(),
                 "it is below {:g} everywhere, so its square would vanish. "
                 "Choose other units.",
                 1 / Field::largest);
    }

    std::array<Field, 6>
    read_diffusion(const std::vector<const Entry *> &entries,
                   const Names                      &names,
                   const unsigned int                dim)
    {
      std::array<std::vector<Formula>, 6> choices;
      std::vector<Formula>                admissible;
      for (const Entry *entry : entries)
        {
          const Tensor tensor =
            entry != nullptr ? read_tensor(*entry, names, dim) : Tensor();
          for (unsigned int i = 0; i < 6; ++i)
            choices[i].push_back(tensor[i]);
          admissible.push_back(
            entry != nullptr ? is_positive_definite(tensor, dim) : 1);
        }
      std::array<Field, 6> fields;
      for (unsigned int i = 0; i < 6; ++i)
        fields[i] = field_of(choices[i], entries);
      fields[0].admissible = by_material(admissible);
      fields[0].requirement =
        "positive (for a tensor, positive definite). Cells that conduct "
        "nothing belong in a Material with Void = true";
      return fields;
    }

    Boundary read_boundary(const sections::Boundary &section,
                           const Names              &names,
                           const Names              &names_and_u,
                           Warnings                 &warnings)
    {
      const auto field = [](const Entry &entry, const Names &usable) {
        return Field(entry.is_set() ? entry.formula(usable) : 0,
                     entry.origin());
      };
      Boundary boundary;
      boundary.name = section.name;
      if (section.value.is_set())
        {
          for (const Entry *other :
               {&section.flux, &section.transfer, &section.ambient})
            if (other->is_set())
              refuse(other->origin(), "it cannot stand beside Value. Remove "
                                      "one of the two, or leave it empty.");
          boundary.value = field(section.value, names);
          return boundary;
        }

      boundary.transfer            = field(section.transfer, names);
      boundary.transfer.admissible = {Operation::less_equal,
                                      {0, boundary.transfer.formula}};
      boundary.transfer.requirement =
        "positive or zero. The inflow is Transfer coefficient * (Ambient - u)";
      if (!section.transfer.is_set())
        section.ambient.warn_if_set(warnings, "without a Transfer coefficient");

      boundary.flux = field(section.flux, names_and_u);
      boundary.flux.formula =
        boundary.flux.formula +
        boundary.transfer.formula * field(section.ambient, names).formula;
      if (section.ambient.is_set())
        boundary.flux.set_origins({section.flux.is_set() ?
                                     section.flux.origin() + " or Ambient" :
                                     section.ambient.origin()});
      return boundary;
    }
  } // namespace

  Equation
  read_equation(ParameterFile &prm, const Names &names, const Domain &domain)
  {
    using sections::Material;
    Names names_and_u = names;
    names_and_u["u"]  = Formula::variable(variable::u);

    Equation equation;
    equation.diffusion =
      read_diffusion(entries_by_material(prm, domain, prm.equation.diffusion,
                                         &Material::diffusion),
                     names_and_u, domain.dim());
    refuse_vanishing(equation.diffusion, domain);
    equation.reaction =
      read_scalar(entries_by_material(prm, domain, prm.equation.reaction,
                                      &Material::reaction),
                  names);
    equation.source = read_scalar(
      entries_by_material(prm, domain, prm.equation.source, &Material::source),
      names_and_u);
    if (prm.time.end.is_set())
      {
        equation.capacity =
          read_scalar(entries_by_material(prm, domain, prm.equation.capacity,
                                          &Material::capacity),
                      names);
        equation.capacity.admissible  = {Operation::less_equal,
                                         {0, equation.capacity.formula}};
        equation.capacity.requirement = "positive or zero";
      }
    for (const sections::Boundary &section : prm.boundaries)
      equation.boundaries.push_back(
        read_boundary(section, names, names_and_u, prm.warnings));
    return equation;
  }
} // namespace excmg
