#pragma once

#include <ridg/equations/problem.h>
#include <ridg/mesh/space.h>

namespace ridg::internal
{
/// The unknowns of an owned cell, or of an element.
struct Holder
{
  static Holder of_cell(const Space &space, unsigned int cell);
  static Holder of_element(const Space &space, std::size_t element);

  std::size_t unknowns; ///< where they start in a State
  unsigned int home;    ///< a cell
  std::size_t key;      ///< the same on any partition. Elements follow all cells of the box.
};

/// The owned cells and the elements whose material has poles. They alone have a memory, which ends
/// the State. Each has a *slot* there, and the cells come first.
class PoleCells
{
public:
  static constexpr int none = -1;

  /// For a space that has its cut cells. Throws MaterialError, perhaps on one rank alone.
  PoleCells(const Space &space, const Problem &problem);

  std::size_t start(const std::size_t slot) const { return first_value + slot * size; }
  /// The means over a holder.
  const double *strengths(const std::size_t slot) const { return &means[slot * n_strengths]; }

  /// Gives the memory what it would hold if the forces had never changed.
  void settle(State &state) const;
  /// Each holder's key, and then its memory.
  std::vector<double> pack(const State &state) const;
  /// Takes those of such a list that it has.
  void unpack(const std::vector<double> &list, State &state) const;

  const std::size_t size; ///< of a slot
  std::vector<Holder> holders;
  std::vector<int> of_cells; ///< the slot of each owned one, or none
  std::vector<int> of_elements;
  std::size_t n_cells = 0; ///< with a slot

private:
  int add(const Holder &holder, const double *strengths);

  std::shared_ptr<const WaveForm> form;
  std::size_t n_modes;
  std::size_t n_strengths;
  std::size_t first_value;
  std::vector<double> means;
};

inline bool has_memory(const Space &space, const std::size_t cell)
{
  return space.poles && space.poles->of_cells[cell] != PoleCells::none;
}

/// Calls `visit(number of the holder, values)` for each record of a list that belongs to one. A
/// record is a key and `size` values.
void for_own_records(const std::vector<Holder> &holders, const std::vector<double> &list,
                     std::size_t size,
                     const std::function<void(std::size_t, const double *)> &visit);
} // namespace ridg::internal
