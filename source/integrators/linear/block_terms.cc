#include <ridg/integrators/linear/block_terms.h>

#include <algorithm>
#include <utility>

namespace ridg::internal
{
namespace
{
/// Four for the waves on the faces, and then the entry of A_k.
constexpr unsigned int factors_per_change = 5;

/// The middle two of ChangePass::waves leave the cell itself.
bool is_own(const unsigned int part)
{
  return part == 1 || part == 2;
}
} // namespace

template <typename Pack>
BlockTerms<Pack>::BlockTerms(const LinearSetup &setup)
    : zeros(setup.dofs, spread<Pack>(0)), medium(*setup.medium), record(setup.record)
{
  for (unsigned int k = 0; k < medium.dim; ++k)
  {
    for (unsigned int row = 0; row < medium.n_components; ++row)
      add_change_passes(k, row);
    for (unsigned int number = 0;
         number < std::max(medium.n_waves[2 * k], medium.n_waves[2 * k + 1]); ++number)
      add_wave_passes(k, number);
  }
  for (unsigned int row = 0; row < medium.n_components; ++row)
    if (medium.damping(occupant::typical, row) > 0)
      damped_rows.push_back(row);
  if (!setup.problem.has_materials())
    return;
  const WaveForm &form = *setup.problem.wave_form;
  for (ChangePass &pass : change_passes)
  {
    is_weighted[pass.row] = form.is_weighted(pass.row);
    pass.needs_material =
        is_weighted[pass.row] &&
        std::none_of(form.pairs[pass.direction].begin(), form.pairs[pass.direction].end(),
                     [&](const WaveForm::Pair &pair)
                     { return pair.force == pass.row || pair.motion == pass.row; });
  }
}

template <typename Pack>
std::size_t BlockTerms<Pack>::n_factors() const
{
  return factors_per_change * change_passes.size() + 4 * wave_passes.size() + damped_rows.size();
}

template <typename Pack>
double BlockTerms<Pack>::flux_entry(const ChangePass &pass, const unsigned int part,
                                    const Occupant material, const Occupant beyond) const
{
  const unsigned int face = 2 * pass.direction + part / 2;
  if (pass.waves[part] == none)
    return 0;
  return is_own(part) ? medium.own_flux(face, material, beyond, pass.row, pass.waves[part])
                      : medium.incoming_flux(face, material, beyond, pass.row, pass.waves[part]);
}

template <typename Pack>
void BlockTerms<Pack>::add_change_passes(const unsigned int direction, const unsigned int row)
{
  const std::size_t first = change_passes.size();
  const auto pass = [&](const std::size_t term) -> ChangePass &
  {
    change_passes.resize(std::max(change_passes.size(), first + term + 1),
                         {direction, row, none, {none, none, none, none}});
    return change_passes[first + term];
  };
  for (unsigned int column = 0, term = 0; column < medium.n_components; ++column)
    if (medium.jacobian(direction, occupant::typical, row, column) != 0)
      pass(term++).column = static_cast<int>(column);
  std::vector<Occupant> neighbors = medium.reflectors;
  neighbors.push_back(occupant::typical);
  for (unsigned int part = 0; part < 4; ++part)
    for (int number = 0, term = 0;
         number < static_cast<int>(medium.n_waves[2 * direction + 1 - part % 2]); ++number)
      if (std::any_of(neighbors.begin(), neighbors.end(),
                      [&](const Occupant beyond)
                      {
                        return flux_entry({direction, row, none, {number, number, number, number}},
                                          part, occupant::typical, beyond) != 0;
                      }))
        pass(term++).waves[part] = number;
}

template <typename Pack>
void BlockTerms<Pack>::add_wave_passes(const unsigned int direction, const unsigned int number)
{
  for (unsigned int column = 0, term = 0; column < medium.n_components; ++column)
  {
    const auto is_part = [&](const unsigned int face)
    {
      return number < medium.n_waves[face] &&
             medium.wave(face, occupant::typical, number, column) != 0;
    };
    if (!is_part(2 * direction) && !is_part(2 * direction + 1))
      continue;
    if (term % 2 == 0)
      wave_passes.push_back({direction, number, {none, none}, term > 0});
    wave_passes.back().columns[term++ % 2] = static_cast<int>(column);
  }
}

template <typename Pack>
std::vector<Pack> BlockTerms<Pack>::factors(const Lanes<Pack, Surroundings> &lanes) const
{
  std::vector<Pack> result(n_factors());
  for (unsigned int lane = 0; lane < Pack::size; ++lane)
  {
    const Occupant material = lanes[lane][0];
    Pack *next = result.data();
    const auto put = [&](const double value)
    { scalars(next++)[lane] = static_cast<Real<Pack>>(value); };
    for (const ChangePass &pass : change_passes)
    {
      for (unsigned int part = 0; part < 4; ++part)
        put(flux_entry(pass, part, material, lanes[lane][1 + 2 * pass.direction + part / 2]));
      put(pass.column == none ? 0
                              : medium.jacobian(pass.direction, material, pass.row, pass.column));
    }
    for (const WavePass &pass : wave_passes)
      for (const unsigned int face : {2 * pass.direction, 2 * pass.direction + 1})
        for (const int column : pass.columns)
          put(column == none || pass.number >= medium.n_waves[face]
                  ? 0
                  : medium.wave(face, material, pass.number, column));
    for (const unsigned int row : damped_rows)
      put(medium.damping(material, row));
  }
  return result;
}

template <typename Pack>
const Pack *BlockTerms<Pack>::damping_factors(const Pack *factors) const
{
  return factors + factors_per_change * change_passes.size() + 4 * wave_passes.size();
}

template <typename Pack>
void BlockTerms<Pack>::write_waves(Strided<const Pack> factors, const Strided<const Pack> values,
                                   const std::size_t n_blocks, const bool is_echo,
                                   const Strided<Pack> records, Pack *spare,
                                   Prefetcher &ahead) const
{
  factors = factors.from(factors_per_change * change_passes.size());
  for (const WavePass &pass : wave_passes)
  {
    ModalLines::Traces<Pack> terms;
    terms.accumulates = pass.accumulates;
    for (const unsigned int side : {0, 1})
    {
      const unsigned int face = 2 * pass.direction + (is_echo ? 1 - side : side);
      terms.values[side] = pass.columns[side] == none
                               ? Strided<const Pack>()
                               : values.from(pass.columns[side] * record.modes.size());
      terms.results[side] = pass.number < medium.n_waves[face]
                                ? records.from(record.wave_start(face, pass.number))
                                : Strided<Pack>{spare, 0};
      terms.factors[side] = factors.from(std::size_t{2} * (face % 2));
    }
    ahead.advance();
    record.lines[pass.direction].traces(terms, n_blocks);
    factors = factors.from(4);
  }
}

template <typename Pack>
void BlockTerms<Pack>::add_change(Strided<const Pack> factors, const Strided<const Pack> volumes,
                                  const Strided<const Pack> waves, const Incoming<Pack> &incoming,
                                  const std::size_t n_blocks, const Coordinates &courant,
                                  const std::pair<unsigned int, unsigned int> directions,
                                  Strided<const Pack> base, const Strided<Pack> result,
                                  const Strided<Pack> residuals, Prefetcher &ahead) const
{
  const std::size_t n_modes = record.modes.size();
  const Strided<const Pack> zero{zeros.data(), 0};
  const Strided<const Real<Pack>> own{scalars(waves.data), waves.stride * Pack::size};
  base = base.data == nullptr ? zero : base;
  std::bitset<max_components> is_written;
  const Pack *damping = damping_factors(factors.data);
  const bool varies = residuals.data != nullptr;
  const auto target = [&](const unsigned int row)
  { return (varies && is_weighted[row] ? residuals : result).from(row * n_modes); };
  const auto so_far = [&](const unsigned int row) -> Strided<const Pack>
  {
    if (is_written[row])
      return {target(row).data, target(row).stride};
    return varies && is_weighted[row] ? zero : base.from(row * n_modes);
  };
  for (const ChangePass &pass : change_passes)
  {
    ahead.advance();
    if (const unsigned int k = pass.direction;
        k >= directions.first && k < directions.second && !(varies && pass.needs_material))
    {
      ModalLines::Divergence<Pack> terms{
          pass.column == none ? zero : volumes.from(record.volume_starts[pass.column]),
          {},
          factors,
          courant[k],
          so_far(pass.row),
          target(pass.row)};
#pragma GCC unroll 4
      for (unsigned int part = 0; part < 4; ++part)
        if (const unsigned int face = 2 * k + part / 2; pass.waves[part] == none)
          terms.waves[part] = {scalars(zero.data), 0};
        else
          terms.waves[part] =
              is_own(part) ? own.from(Pack::size * record.wave_start(face, pass.waves[part]))
                           : incoming[face].from(Pack::size * record.face_size * pass.waves[part]);
      record.lines[k].divergence(terms, n_blocks);
      is_written[pass.row] = true;
    }
    factors = factors.from(factors_per_change);
  }
  for (unsigned int row = 0; row < medium.n_components; ++row)
    if (!is_written[row])
      for (std::size_t block = 0; block < n_blocks; ++block)
        copy_packs(so_far(row)[block], n_modes, target(row)[block]);
  // The loss counts as a part of the first direction.
  if (directions.first > 0 || varies)
    return;
  for (std::size_t d = 0; d < damped_rows.size(); ++d)
    for (std::size_t block = 0; block < n_blocks; ++block)
      for (std::size_t i = 0; i < n_modes; ++i)
        result[block][damped_rows[d] * n_modes + i] -=
            spread<Pack>(courant[0]) * damping[d] *
            volumes[block][record.volume_starts[damped_rows[d]] + record.volume_places[i]];
}

template <typename Pack>
void BlockTerms<Pack>::add_local_change(const Pack *factors, const std::vector<ModalLines> &lines,
                                        const Strided<const Pack> values,
                                        const std::size_t n_blocks, const Coordinates &courant,
                                        const Strided<Pack> result) const
{
  const std::size_t n_modes = record.modes.size();
  for (std::size_t d = 0; d < damped_rows.size(); ++d)
    for (std::size_t block = 0; block < n_blocks; ++block)
      for (std::size_t i = damped_rows[d] * n_modes; i < (damped_rows[d] + 1) * n_modes; ++i)
        result[block][i] -=
            spread<Pack>(courant[0]) * damping_factors(factors)[d] * values[block][i];
  for (const ChangePass &pass : change_passes)
  {
    if (pass.column != none)
      lines[pass.direction].add_derivative(spread<Pack>(-courant[pass.direction]) * factors[4],
                                           values.from(pass.column * record.modes.size()),
                                           result.from(pass.row * record.modes.size()), n_blocks);
    factors += factors_per_change;
  }
}

template <typename Pack>
void BlockTerms<Pack>::add_face_flux(const Pack *factors, const Pack *own,
                                     const Real<Pack> *incoming, const unsigned int face,
                                     const Pack &weight, const std::size_t n_modes,
                                     Pack *sums) const
{
  for (const ChangePass &pass : change_passes)
  {
    const Pack *const by_part = std::exchange(factors, factors + factors_per_change);
    if (pass.direction != face / 2)
      continue;
    for (const unsigned int part : {2 * (face % 2), 2 * (face % 2) + 1})
    {
      const int number = pass.waves[part];
      if (number == none)
        continue;
      const Real<Pack> *const wave = is_own(part)
                                         ? scalars(own + record.wave_start(face, number))
                                         : incoming + Pack::size * record.face_size * number;
      for (std::size_t i = 0; i < n_modes; ++i)
        sums[pass.row * n_modes + i] +=
            weight * by_part[part] * Pack::load_unaligned(wave + i * Pack::size);
    }
  }
}

template <typename Pack>
void BlockTerms<Pack>::add_mean_loss(const Pack *factors, const Pack *own, const double courant,
                                     Pack *sums) const
{
  for (std::size_t d = 0; d < damped_rows.size(); ++d)
    sums[damped_rows[d]] -= spread<Pack>(courant) * damping_factors(factors)[d] *
                            own[record.volume_starts[damped_rows[d]] + record.volume_places[0]];
}

template class BlockTerms<Vec>;
template class BlockTerms<Singles>;
} // namespace ridg::internal
