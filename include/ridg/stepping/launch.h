#pragma once

#include <ridg/stepping/setup.h>
#include <ridg/stepping/time_stepper.h>

namespace ridg::internal
{
// The part of the set-up that needs the cells. All of it is collective, and adds to `warnings`.

/// Throws InputError for a material or a datum that cannot be.
std::unique_ptr<TimeStepper> make_stepper(const Setup &setup, const Space &space);
/// The same, with the checks of what the mesh resolves.
std::unique_ptr<TimeStepper> make_stepper(const Setup &setup, const Space &space,
                                          std::vector<std::string> &warnings);

/// Projects the physical variables, and starts the stepper from them. Throws InputError if they are
/// no state of the problem.
State launch(const Setup &setup, const Space &space, const Field &initial, TimeStepper &stepper,
             std::vector<std::string> &warnings);

/// What to change after a BlowUp.
std::string blow_up_advice(const Setup &setup, const Clock &clock, const BlowUp &error);
} // namespace ridg::internal
