#include <excmg/base/text.h>
#include <excmg/formula/integration/antiderivative.h>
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

    /// The density of a total, which stands in the place of @p rival.
    Formula read_total(const Entry   &total,
                       const Entry   &rival,
                       const Names   &names,
                       const Formula &per_size)
    {
      if (rival.is_set())
        refuse(total.origin(),
               "it cannot stand beside {}. Remove one of the two, or leave it "
               "empty.",
               rival.name);
      const Formula formula = total.formula(names);
      if (formula.variables().size() >
          (formula.depends_on(variable::t) ? 1 : 0))
        refuse(total.origin(),
               "it is one number for all places, and may depend only on t. Use "
               "{} instead.",
               rival.name);
      return formula * per_size;
    }

    Field
    read_source(ParameterFile &prm, const Names &names, const Domain &domain)
    {
      std::vector<const Entry *> entries = entries_by_material(
        prm, domain, prm.equation.source, &sections::Material::source);
      std::vector<Formula> choices(entries.size());
      for (unsigned int m = 0; m < entries.size(); ++m)
        {
          const sections::Material *own = m > 0 && m <= prm.materials.size() ?
                                            &prm.materials[m - 1] :
                                            nullptr;
          if (entries[m] == nullptr && own != nullptr)
            own->total_source.warn_if_set(prm.warnings, "in a void");
          else if (own != nullptr && own->total_source.is_set())
            choices[m] = read_total(*(entries[m] = &own->total_source),
                                    own->source, names, per_size(m, false));
          else if (entries[m] != nullptr)
            choices[m] = entries[m]->formula(names);
        }
      return field_of(choices, entries);
    }

    Field not_negative(Field       field,
                       std::string requirement = "positive or zero")
    {
      field.admissible  = {Operation::less_equal, {0, field.formula}};
      field.requirement = std::move(requirement);
      return field;
    }

    std::array<double, 2> read_melting_range(const Entry &entry,
                                             const Entry &latent_heat,
                                             const Names &constants)
    {
      const std::vector<double> ends = entry.numbers(constants);
      if (ends.empty())
        refuse(latent_heat.origin(), "it needs a Melting range: two values of "
                                     "u, or one for a sharp front.");
      if (ends.size() > 2 || ends.front() > ends.back())
        refuse(entry.origin(),
               "it takes two increasing values of u, or one for a sharp front, "
               "not \"{}\".",
               entry.text);
      return {ends.front(), ends.back()};
    }

    std::optional<Melting> read_melting(ParameterFile &prm,
                                        const Names   &constants,
                                        const Names   &names,
                                        const Domain  &domain)
    {
      using sections::Material;
      const auto heats = entries_by_material(
        prm, domain, prm.equation.latent_heat, &Material::latent_heat);
      const auto ranges = entries_by_material(
        prm, domain, prm.equation.melting_range, &Material::melting_range);
      std::vector<Formula>    starts(heats.size());
      std::vector<Formula>    ends(heats.size());
      std::set<const Entry *> idle(ranges.begin(), ranges.end());
      for (std::size_t m = 0; m < heats.size(); ++m)
        if (heats[m] != nullptr && !heats[m]->formula(names).is(0))
          {
            if (heats[m]->formula(names).depends_on(variable::t))
              refuse(heats[m]->origin(), "stored heat cannot depend on t. Put "
                                         "what changes into Source.");
            const auto [start, end] =
              read_melting_range(*ranges[m], *heats[m], constants);
            starts[m] = start;
            ends[m]   = end;
            idle.erase(ranges[m]);
          }
      for (const Entry *entry : ranges)
        if (entry != nullptr && idle.erase(entry) > 0)
          entry->warn_if_set(prm.warnings, "without a Latent heat");

      const Field latent_heat = not_negative(read_scalar(heats, names));
      if (latent_heat.formula.is(0))
        return std::nullopt;
      return Melting{latent_heat, by_material(starts), by_material(ends)};
    }

    /// The capacity's integral over u.
    Field heat_of(const Field &capacity, const Domain &domain)
    {
      std::vector<Formula> choices(domain.n_materials());
      for (unsigned int m = 0; m < choices.size(); ++m)
        {
          const Formula own =
            substitute(capacity.formula, variable::material, m);
          if (own.depends_on(variable::t))
            refuse(capacity.origin(m),
                   "beside a Capacity in u or a Latent heat, the stored heat "
                   "is conserved, and so cannot depend on t. Put what changes "
                   "into Source.");
          const std::optional<Formula> integral =
            antiderivative(own, variable::u);
          if (!integral)
            refuse(
              capacity.origin(m),
              "its integral over u cannot be found. Write it as a sum of "
              "products f(u) * g(x, y, z), or as f(u - g), or use Materials.");
          choices[m] = *integral;
        }
      Field heat      = capacity.with(by_material(choices));
      heat.admissible = 1;
      return heat;
    }

    Contact read_contact(const sections::Contact &section,
                         const ParameterFile     &prm,
                         const Names             &names)
    {
      if (!section.resistance.is_set())
        refuse(section.resistance.origin(),
               "it is missing. Give the jump in u over the flow per area.");
      for (const sections::Boundary &boundary : prm.boundaries)
        if (same_name(boundary.name, section.name))
          refuse(section.origin(), "a Boundary has the same name, and both "
                                   "report an inflow. Rename one.");
      return {section.name,
              not_negative(Field(section.resistance.formula(names),
                                 section.resistance.origin())),
              section.between.is_set()};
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
                           const unsigned int        number,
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
          for (const Entry *other : {&section.flux, &section.total_flux,
                                     &section.transfer, &section.ambient})
            if (other->is_set())
              refuse(other->origin(), "it cannot stand beside Value. Remove "
                                      "one of the two, or leave it empty.");
          boundary.value = field(section.value, names);
          return boundary;
        }

      boundary.transfer = not_negative(
        field(section.transfer, names_and_u),
        "positive or zero. The inflow is Transfer coefficient * (Ambient - u)");
      if (!section.transfer.is_set())
        section.ambient.warn_if_set(warnings, "without a Transfer coefficient");

      boundary.flux = section.total_flux.is_set() ?
                        Field(read_total(section.total_flux, section.flux,
                                         names, per_size(number, true)),
                              section.total_flux.origin()) :
                        field(section.flux, names_and_u);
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

  Equation read_equation(ParameterFile &prm,
                         const Names   &constants,
                         const Names   &names,
                         const Domain  &domain)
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
                  names_and_u);
    equation.source = read_source(prm, names_and_u, domain);
    if (prm.time.end.is_set())
      {
        equation.capacity = not_negative(
          read_scalar(entries_by_material(prm, domain, prm.equation.capacity,
                                          &Material::capacity),
                      names_and_u));
        equation.melting = read_melting(prm, constants, names, domain);
        if (equation.melting ||
            equation.capacity.formula.depends_on(variable::u))
          equation.heat = heat_of(equation.capacity, domain);
      }
    for (const sections::Boundary &section : prm.boundaries)
      equation.boundaries.push_back(read_boundary(
        section, equation.boundaries.size(), names, names_and_u, prm.warnings));
    for (const sections::Contact &section : prm.contacts)
      equation.contacts.push_back(read_contact(section, prm, names));
    equation.has_totals =
      std::any_of(prm.materials.begin(), prm.materials.end(),
                  [](const Material &section) {
                    return section.total_source.is_set();
                  }) ||
      std::any_of(prm.boundaries.begin(), prm.boundaries.end(),
                  [](const sections::Boundary &section) {
                    return section.total_flux.is_set();
                  });
    return equation;
  }
} // namespace excmg
