#include <ridg/integrators/linear/block_terms.h>

#include <algorithm>
#include <bitset>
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

BlockTerms::BlockTerms(const LinearSetup &setup)
    : zeros(setup.dofs, Vec(0.0)), medium(*setup.medium), record(setup.record)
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
}

double BlockTerms::flux_entry(const ChangePass &pass, const unsigned int part,
                              const Occupant material, const Occupant beyond) const
{
  const unsigned int face = 2 * pass.direction + part / 2;
  if (pass.waves[part] == none)
    return 0;
  return is_own(part) ? medium.own_flux(face, material, beyond, pass.row, pass.waves[part])
                      : medium.incoming_flux(face, material, beyond, pass.row, pass.waves[part]);
}

void BlockTerms::add_change_passes(const unsigned int direction, const unsigned int row)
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

void BlockTerms::add_wave_passes(const unsigned int direction, const unsigned int number)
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

std::vector<Vec> BlockTerms::factors(const PerLane<Surroundings> &lanes) const
{
  std::vector<Vec> result(factors_per_change * change_passes.size() + 4 * wave_passes.size() +
                          damped_rows.size());
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
  {
    const Occupant material = lanes[lane][0];
    Vec *next = result.data();
    for (const ChangePass &pass : change_passes)
    {
      for (unsigned int part = 0; part < 4; ++part)
        as_doubles(next++)[lane] =
            flux_entry(pass, part, material, lanes[lane][1 + 2 * pass.direction + part / 2]);
      as_doubles(next++)[lane] =
          pass.column == none ? 0
                              : medium.jacobian(pass.direction, material, pass.row, pass.column);
    }
    for (const WavePass &pass : wave_passes)
      for (const unsigned int face : {2 * pass.direction, 2 * pass.direction + 1})
        for (const int column : pass.columns)
          as_doubles(next++)[lane] = column == none || pass.number >= medium.n_waves[face]
                                         ? 0
                                         : medium.wave(face, material, pass.number, column);
    for (const unsigned int row : damped_rows)
      as_doubles(next++)[lane] = medium.damping(material, row);
  }
  return result;
}

const Vec *BlockTerms::damping_factors(const Vec *factors) const
{
  return factors + factors_per_change * change_passes.size() + 4 * wave_passes.size();
}

void BlockTerms::write_waves(const Vec *factors, const Strided<const Vec> values,
                             const std::size_t n_blocks, const bool is_echo,
                             const Strided<Vec> records, Vec *spare) const
{
  factors += factors_per_change * change_passes.size();
  for (const WavePass &pass : wave_passes)
  {
    ModalLines::Traces terms;
    terms.accumulates = pass.accumulates;
    for (const unsigned int side : {0, 1})
    {
      const unsigned int face = 2 * pass.direction + (is_echo ? 1 - side : side);
      terms.values[side] = pass.columns[side] == none
                               ? Strided<const Vec>()
                               : values.from(pass.columns[side] * record.modes.size());
      terms.results[side] = pass.number < medium.n_waves[face]
                                ? records.from(record.wave_start(face, pass.number))
                                : Strided<Vec>{spare, 0};
      copy_vectors(factors + 2 * (face % 2), 2, &terms.factors[2 * side]);
    }
    record.lines[pass.direction].traces(terms, n_blocks);
    factors += 4;
  }
}

void BlockTerms::add_change(const Vec *factors, const Strided<const Vec> volumes,
                            const Strided<const Vec> waves, const Incoming &incoming,
                            const std::size_t n_blocks, const Coordinates &courant,
                            const std::pair<unsigned int, unsigned int> directions,
                            Strided<const Vec> base, const Strided<Vec> result) const
{
  const std::size_t n_modes = record.modes.size();
  const Strided<const Vec> zero{zeros.data(), 0};
  const Strided<const double> own{as_doubles(waves.data), waves.stride * n_lanes};
  base = base.data == nullptr ? zero : base;
  std::bitset<max_components> is_written;
  const Vec *damping = damping_factors(factors);
  for (const ChangePass &pass : change_passes)
  {
    if (const unsigned int k = pass.direction; k >= directions.first && k < directions.second)
    {
      ModalLines::Divergence terms{
          pass.column == none ? zero : volumes.from(record.volume_starts[pass.column]),
          {},
          factors,
          courant[k],
          (is_written[pass.row] ? Strided<const Vec>{result.data, result.stride} : base)
              .from(pass.row * n_modes),
          result.from(pass.row * n_modes)};
#pragma GCC unroll 4
      for (unsigned int part = 0; part < 4; ++part)
        if (const unsigned int face = 2 * k + part / 2; pass.waves[part] == none)
          terms.waves[part] = {as_doubles(zero.data), 0};
        else
          terms.waves[part] =
              is_own(part) ? own.from(n_lanes * record.wave_start(face, pass.waves[part]))
                           : incoming[face].from(n_lanes * record.face_size * pass.waves[part]);
      record.lines[k].divergence(terms, n_blocks);
      is_written[pass.row] = true;
    }
    factors += factors_per_change;
  }
  for (unsigned int row = 0; row < medium.n_components; ++row)
    if (!is_written[row])
      for (std::size_t block = 0; block < n_blocks; ++block)
        copy_vectors(base[block] + row * n_modes, n_modes, result[block] + row * n_modes);
  // The loss counts as a part of the first direction.
  if (directions.first > 0)
    return;
  for (std::size_t d = 0; d < damped_rows.size(); ++d)
    for (std::size_t block = 0; block < n_blocks; ++block)
      for (std::size_t i = 0; i < n_modes; ++i)
        result[block][damped_rows[d] * n_modes + i] -=
            courant[0] * damping[d] *
            volumes[block][record.volume_starts[damped_rows[d]] + record.volume_places[i]];
}

void BlockTerms::add_local_change(const Vec *factors, const std::vector<ModalLines> &lines,
                                  const Strided<const Vec> values, const std::size_t n_blocks,
                                  const Coordinates &courant, const Strided<Vec> result) const
{
  const std::size_t n_modes = record.modes.size();
  for (std::size_t d = 0; d < damped_rows.size(); ++d)
    for (std::size_t block = 0; block < n_blocks; ++block)
      for (std::size_t i = damped_rows[d] * n_modes; i < (damped_rows[d] + 1) * n_modes; ++i)
        result[block][i] -= courant[0] * damping_factors(factors)[d] * values[block][i];
  for (const ChangePass &pass : change_passes)
  {
    if (pass.column != none)
      lines[pass.direction].add_derivative(-courant[pass.direction] * factors[4],
                                           values.from(pass.column * record.modes.size()),
                                           result.from(pass.row * record.modes.size()), n_blocks);
    factors += factors_per_change;
  }
}

void BlockTerms::add_face_flux(const Vec *factors, const Vec *own, const double *incoming,
                               const unsigned int face, const Vec &weight,
                               const std::size_t n_modes, Vec *sums) const
{
  for (const ChangePass &pass : change_passes)
  {
    const Vec *const by_part = std::exchange(factors, factors + factors_per_change);
    if (pass.direction != face / 2)
      continue;
    for (const unsigned int part : {2 * (face % 2), 2 * (face % 2) + 1})
    {
      const int number = pass.waves[part];
      if (number == none)
        continue;
      const double *const wave = is_own(part) ? as_doubles(own + record.wave_start(face, number))
                                              : incoming + n_lanes * record.face_size * number;
      for (std::size_t i = 0; i < n_modes; ++i)
        sums[pass.row * n_modes + i] +=
            weight * by_part[part] * Vec::load_unaligned(wave + i * n_lanes);
    }
  }
}

void BlockTerms::add_mean_loss(const Vec *factors, const Vec *own, const double courant,
                               Vec *sums) const
{
  for (std::size_t d = 0; d < damped_rows.size(); ++d)
    sums[damped_rows[d]] -= courant * damping_factors(factors)[d] *
                            own[record.volume_starts[damped_rows[d]] + record.volume_places[0]];
}
} // namespace ridg::internal
