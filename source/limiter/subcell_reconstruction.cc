#include <ridg/limiter/subcell_reconstruction.h>

#include <ridg/limiter/limited_slope.h>

#include <algorithm>

namespace ridg::internal
{

namespace
{
/// Relative jumps. That of the density must exceed the first by the second times that of the
/// pressure. In a sound wave it is 1 / gamma times as large, so that none passes.
constexpr double faintest_contact = 0.02;
constexpr double pressure_penalty = 1.5;
} // namespace

SubcellReconstruction::SubcellReconstruction(SubcellWorkspace &work, SubcellRules &rules)
    : change(work.physical), loss(work.count), work(work), subcells(work.subcells),
      problem(work.problem), m(work.m), side(work.side), count(work.count), rules(rules),
      high_locator(work.locator)
{
  ranges.fill(std::vector<Vec>(m == 1 ? count : 0));
}

/// Unlike a shock, a contact does not steepen itself. Where the density changes and the pressure
/// hardly does (Colella and Woodward, 1984), it takes Roe's superbee slope.
void SubcellReconstruction::steepen_contacts(const unsigned int k, const Vec &reach)
{
  const Sheets sheets(subcells, k);
  const std::size_t step = sheets.width;
  const std::size_t size = side * step;
  const std::size_t to_pressure = problem.positive_components.back() * work.padded.size() / m;
  for (std::size_t sheet = 0; sheet < sheets.count / m; ++sheet)
  {
    const Vec *const density = &work.padded[sheet * (size + 2 * step)];
    const Vec *const pressure = density + to_pressure;
    Vec *const low = &work.states[k][0][sheet * size];
    Vec *const high = &work.states[k][1][sheet * size];
    for (std::size_t i = 0; i < size; ++i)
    {
      const Vec centre = density[i + step];
      const Vec behind = centre - density[i];
      const Vec ahead = density[i + 2 * step] - centre;
      const Vec jump = abs(behind + ahead);
      // Both tests are ramps, so that rounding cannot tip them.
      const Vec excess = (jump - faintest_contact * centre) * pressure[i + step] -
                         pressure_penalty * abs(pressure[i + 2 * step] - pressure[i]) * centre;
      const Vec weight =
          min(max(excess / (faintest_contact * centre * pressure[i + step]), Vec(0.0)), Vec(1.0));
      const Vec steepest =
          reach *
          limited_slope(behind, ahead, select(abs(behind) > abs(ahead), behind, ahead), Vec(2.0));
      const Vec more = weight * (steepest - (high[i] - centre));
      low[i] -= more;
      high[i] += more;
    }
  }
}

void SubcellReconstruction::widen_ranges(const unsigned int k)
{
  const Sheets sheets(subcells, k);
  const std::size_t step = sheets.width;
  const std::size_t size = side * step;
  for (std::size_t sheet = 0; sheet < sheets.count; ++sheet)
  {
    const Vec *const from = &work.padded[sheet * (size + 2 * step)];
    for (std::size_t i = 0, j = sheet * size; i < size; ++i, ++j)
    {
      ranges[0][j] =
          min(k == 0 ? work.physical[j] : ranges[0][j], min(from[i], from[i + 2 * step]));
      ranges[1][j] =
          max(k == 0 ? work.physical[j] : ranges[1][j], max(from[i], from[i + 2 * step]));
    }
  }
}

/// q-+ = q -+ reach * limited_slope(q - q_behind, q_ahead - q, (q_ahead - q_behind) / 2)
void SubcellReconstruction::reconstruct(const unsigned int k, const Vec &reach,
                                        const double steepness, const Vec *all_shares)
{
  const Sheets sheets(subcells, k);
  const std::size_t step = sheets.width;
  const std::size_t size = side * step;
  const Vec share = reach;
  const Vec steep(steepness);

  for (std::size_t sheet = 0; sheet < sheets.count; ++sheet)
  {
    const Vec *const from = &work.padded[sheet * (size + 2 * step)];
    const Vec *const shares =
        all_shares == nullptr ? nullptr
                              : all_shares + sheet % (sheets.count / m) * (size + 2 * step) + step;
    Vec *const low = &work.states[k][0][sheet * size];
    Vec *const high = &work.states[k][1][sheet * size];
    for (std::size_t i = 0; i < size; ++i)
    {
      const Vec centre = from[i + step];
      const Vec half = (shares == nullptr ? share : share * shares[i]) *
                       limited_slope(centre - from[i], from[i + 2 * step] - centre,
                                     0.5 * (from[i + 2 * step] - from[i]), steep);
      low[i] = centre - half;
      high[i] = centre + half;
    }
  }
  if (m == 1)
    widen_ranges(k);
  if (problem.positive_components.size() > 1 && problem.positive_components.front() == 0)
    steepen_contacts(k, reach);
  rules.adjust_slopes(k, reach);
}

/// If the states on its faces lie no farther from a subcell's value than the nearer end of the
/// range around it, a sub-step makes no new extremum while the CFL numbers sum to 1/2 at most.
void SubcellReconstruction::bound_scalar_faces(const Vec *record)
{
  for (std::size_t i = 0; i < count; ++i)
  {
    const Vec radius = min(record[i] - ranges[0][i], ranges[1][i] - record[i]);
    for (unsigned int face = 0; face < 2 * problem.dim; ++face)
    {
      Vec &state = work.states[face / 2][face % 2][i];
      state = min(max(state + change[i], record[i] - radius), record[i] + radius) - change[i];
    }
  }
}

void SubcellReconstruction::drop_inadmissible_faces(const Vec *record)
{
  Vec *const trial = work.scratch[0].data();
  Vec *const is_bad = work.scratch[1].data();
  std::fill_n(is_bad, count, Vec(0.0));

  for (unsigned int face = 0; face < 2 * problem.dim; ++face)
  {
    std::transform(change.begin(), change.end(), work.states[face / 2][face % 2].begin(), trial,
                   std::plus<>());
    problem.to_physical(count, trial);
    for (const std::size_t c : problem.positive_components)
      for (std::size_t i = 0; i < count; ++i)
        is_bad[i] = select(trial[c * count + i] > Vec(0.0), is_bad[i], Vec(1.0));
  }
  for (std::size_t i = 0; i < count; ++i)
    if (const Mask lanes = is_bad[i] > Vec(0.0); any(lanes))
      for (std::size_t j = i; j < m * count; j += count)
      {
        change[j] = select(lanes, Vec(0.0), change[j]);
        for (unsigned int face = 0; face < 2 * problem.dim; ++face)
          work.states[face / 2][face % 2][j] =
              select(lanes, record[j], work.states[face / 2][face % 2][j]);
      }
}

void SubcellReconstruction::find_change(const SubcellGroup &group, const double duration)
{
  for (unsigned int k = 0; k < problem.dim; ++k)
  {
    const auto end_points = [&](const int end)
    {
      const Patch above = group.subcells.part(with({0, 0, 0}, k, end), subcells.extent);
      return (end == 0 ? work.locator : high_locator)
          .on_low_faces(above, k, work.instant)
          .on_side(1 - end);
    };
    problem.law().add_flux_difference(
        k, {end_points(0), end_points(1)}, {work.states[k][0].data(), work.states[k][1].data()},
        duration / subcells.fine_box.cell_size(k), change.data(), work.scratch[0].data());
  }
}

void SubcellReconstruction::predict(const SubcellGroup &group, const Vec *record,
                                    const SubStep &step)
{
  rules.predict(group, step.size / 2);
  for (unsigned int face = 0; face < 2 * problem.dim && rules.predicts(); ++face)
    problem.to_conserved(count, work.states[face / 2][face % 2].data());
  if (rules.predicts())
    std::fill(change.begin(), change.end(), Vec(0.0));
  else
    find_change(group, step.size / 2);
  if (problem.n_coupled > 0)
    problem.law().couple(count, record, change.data(), work.scratch[0].data());
  if (m == 1)
    bound_scalar_faces(record);
  if (problem.has_source())
    problem.add_source(work.centres(group), record, step.size / 2, change.data(),
                       work.scratch[0].data());
  if (problem.has_source() && problem.allows_vacuum)
    for (std::size_t i = 0; i < count; ++i)
    {
      loss[i] = max(-change[i], Vec(0.0));
      change[i] += loss[i];
    }
  if (step.checks_faces && !rules.predicts())
    drop_inadmissible_faces(record);
}
} // namespace ridg::internal
