#pragma once

#include <ridg/numerics/simd.h>

#include <memory>
#include <string>
#include <vector>

namespace ridg::internal
{
class Field;
class Problem;
struct Box;
struct Modes;
struct NodalBasis;
struct Projection;
struct Space;

class Diagnostics;
class LimiterRules;
class NodalForces;
class Steering;
class SubcellRules;
class SubcellWorkspace;

/// Makes the parts by which one law departs from the general methods. Each folder declares the part
/// that it asks for, and laws/ implements them. A null part stands for the general way.
class LawParts
{
public:
  LawParts() = default;
  LawParts(const LawParts &) = delete;
  LawParts &operator=(const LawParts &) = delete;
  virtual ~LawParts() = default;

  /// Throws InputError for data that cannot be. The message starts with the name of its key.
  virtual void check(const Box & /*box*/) const {}

  virtual std::shared_ptr<const NodalForces> forces(const NodalBasis & /*basis*/,
                                                    const Box & /*box*/) const
  {
    return nullptr;
  }
  /// Collective.
  virtual std::shared_ptr<LimiterRules> limiter_rules(const Space & /*space*/,
                                                      const Problem & /*problem*/) const
  {
    return nullptr;
  }
  virtual std::shared_ptr<SubcellRules> subcell_rules(SubcellWorkspace & /*work*/) const
  {
    return nullptr;
  }
  /// It may tie `problem`, and the copies that are made of it later, to values of its own.
  virtual std::shared_ptr<Steering> steering(const Space & /*space*/, Problem & /*problem*/) const
  {
    return nullptr;
  }
  /// Fixes those values for an analysis about one conserved state.
  virtual void steer_about(const std::vector<double> & /*state*/, Problem & /*problem*/) const {}
  virtual std::shared_ptr<Diagnostics> diagnostics(const Space & /*space*/,
                                                   const Problem & /*problem*/) const
  {
    return nullptr;
  }

  /// In place of the L2 projection. Collective, like write_datum().
  virtual std::shared_ptr<Projection> project(const Space & /*space*/, const Problem & /*problem*/,
                                              const Field & /*field*/, double /*time*/) const
  {
    return nullptr;
  }
  /// Sets the datum in all local cells of a state.
  virtual void write_datum(const Space & /*space*/, const Problem & /*problem*/,
                           std::vector<double> & /*state*/) const
  {
  }

  /// The doubles that all these parts hold for a cell.
  virtual double memory_per_cell(const Modes & /*modes*/) const { return 0; }
};
} // namespace ridg::internal
