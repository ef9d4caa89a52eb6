#pragma once

#include <excmg/formula/calculus.h>

#include <string>

namespace excmg
{
  /// A function on the domain, with what it takes to refuse its bad values.
  struct Field
  {
    Field(Formula     formula = 0,
          std::string origin  = "") // NOLINT(google-explicit-constructor)
      : formula(std::move(formula))
    {
      set_origins({std::move(origin)});
    }

    /// The largest size of any field, and the inverse of the smallest of
    /// Diffusion. Beyond it, the products in a solve overflow.
    static constexpr double largest = 1e150;

    /// Another formula that answers to the same entries.
    Field with(const Formula &other) const
    {
      Field field   = *this;
      field.formula = other;
      return field;
    }

    const std::string &origin(const unsigned int material = 0) const
    {
      return (*origins)[material < origins->size() ? material : 0];
    }

    /// The entry that gave the formula, for each material.
    void set_origins(std::vector<std::string> by_material)
    {
      origins = std::make_shared<const std::vector<std::string>>(
        std::move(by_material));
    }

    Formula formula;

    /// Where this is zero, the field is refused as not being @p requirement.
    Formula     admissible = 1;
    std::string requirement;

    /// Whether it may be 0/0 at a point, as long as it is finite next to it.
    bool may_be_indeterminate = false;

    /// With a formula in the place of a variable, in the condition too.
    Field substituted(unsigned int variable, const Formula &replacement) const
    {
      Field field      = with(substitute(formula, variable, replacement));
      field.admissible = substitute(admissible, variable, replacement);
      return field;
    }

  private:
    /// Fields are copied often, and there may be thousands of materials.
    std::shared_ptr<const std::vector<std::string>> origins;
  };
} // namespace excmg
