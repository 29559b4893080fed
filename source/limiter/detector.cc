#include <ridg/limiter/detector.h>

#include <ridg/base/threads.h>
#include <ridg/mesh/wall_cells.h>
#include <ridg/numerics/legendre.h>
#include <ridg/numerics/line_kernels.h>

namespace ridg::internal
{
namespace
{
/// Against the variation, the highest modes of a step are about 0.2, and those of a sine with four
/// cells per wavelength about 0.03.
constexpr double roughest_smooth = 0.05;
/// These turn a jump on a face, and the rise from one mean to the next, into the size of a mode. A
/// line that rises by 1 across a cell has the coefficient 1 / sqrt(12).
constexpr double jump_as_mode = 0.25;
constexpr double rise_as_mode = 0.3;
/// After a step a cell is judged without its neighbours, and so more leniently.
constexpr double unforeseen_margin = 5;

constexpr std::size_t most_modes = power(max_degree + 1, max_dimension);
constexpr std::size_t most_features = max_components * (max_faces + 3);

} // namespace

Detector::Detector(const Space &space, const Problem &problem)
    : scales(space.n_components), space(space), problem(problem), m(space.n_components),
      n_faces(2 * space.dim()), n_features(n_faces + 3),
      // At low degree, the jumps at a smooth extremum look like those of a weak shock.
      faintest(space.modes.degree < 2 ? 1e-2 : (space.modes.degree == 2 ? 3e-3 : 1e-3)),
      features(space.mesh->n_local() * m * n_features),
      extremes_by_worker(useful_threads(space.n_owned_dofs()), std::vector<Vec>(2 * m + 2)),
      locators(extremes_by_worker.size(), Locator(space.box(), problem, {0.5})), instant(1),
      end_values(legendre_values(space.modes.n, {1.0}))
{
  const Modes &modes = space.modes;
  for (unsigned int i = 0; i < modes.size(); ++i)
    if (modes.degree_of(i) == modes.degree)
      highest_modes.push_back(i);
  for (unsigned int k = 0; k < modes.dim; ++k)
    for (int degree = 0; degree < static_cast<int>(modes.n); ++degree)
      axis_modes[k].push_back(modes.find(with({0, 0, 0}, k, degree)));
}

Detector::Spectrum Detector::spectrum(const Vec *coefficients) const
{
  Vec highest(0.0);
  for (const unsigned int i : highest_modes)
    highest = max(highest, abs(coefficients[i]));
  return {highest, largest_magnitude(coefficients + 1, space.modes.size() - 1)};
}

/// Over a datum it is the sum that is smooth. Only the mean stays that of the first variable.
void Detector::load(const State &state, const Offsets &cells, const std::size_t c,
                    Vec *coefficients) const
{
  const std::size_t size = space.modes.size();
  gather(&state[c * size], cells, size, coefficients);
  if (c > 0 || !problem.has_datum)
    return;
  std::array<Vec, max_nodes * max_nodes> datum;
  gather(&state[(m - 1) * size], cells, size, datum.data());
  std::transform(coefficients + 1, coefficients + size, datum.begin() + 1, coefficients + 1,
                 std::plus<>());
}

/// A worker's extremes are the size of each component, then the greatest and the negated least
/// value of the first, and then the negated least mean of each.
void Detector::describe(const State &state, const std::size_t first, const unsigned int worker)
{
  std::vector<Vec> &extremes = extremes_by_worker[worker];
  const std::size_t n_local = space.mesh->n_local();
  std::array<Vec, most_modes> coefficients;
  std::array<Vec, most_features> record;
  std::array<Vec, max_components> mean;
  for (std::size_t c = 0; c < m; ++c)
  {
    load(state, consecutive(first, n_local, space.dofs_per_cell()), c, coefficients.data());
    Vec *const own = &record[c * n_features];
    for (unsigned int k = 0; k < space.dim(); ++k)
    {
      std::array<Vec, 2> by_parity{Vec(0.0), Vec(0.0)};
      for (std::size_t degree = 0; degree < axis_modes[k].size(); ++degree)
        by_parity[degree % 2] += end_values(0, degree) * coefficients[axis_modes[k][degree]];
      own[2 * k] = by_parity[0] - by_parity[1];
      own[2 * k + 1] = by_parity[0] + by_parity[1];
    }
    const Spectrum modes = spectrum(coefficients.data());
    own[n_faces] = mean[c] = coefficients[0];
    own[n_faces + 1] = modes.highest;
    own[n_faces + 2] = modes.variation;
    extremes[c] = max(extremes[c], abs(mean[c]));
    extremes[m + 2 + c] = max(extremes[m + 2 + c], -mean[c]);
  }
  scatter(record.data(), m * n_features, features.data(),
          consecutive(first, n_local, m * n_features));
  extremes[m] = max(extremes[m], mean[0] + record[n_faces + 2]);
  extremes[m + 1] = max(extremes[m + 1], record[n_faces + 2] - mean[0]);

  if (m == 1)
    return;

  const Points centres =
      locators[worker].in_cells(CellGroup::consecutive(*space.mesh, first, n_local), instant);
  const PointState sizes = natural_sizes(problem, centres, mean);
  for (std::size_t c = 0; c < m; ++c)
    extremes[c] = max(extremes[c], sizes[c]);
}

Vec Detector::allowance(const std::size_t c, const std::size_t first) const
{
  return allowances.empty() ? Vec(0.0)
                            : pick(&allowances[c], consecutive(first, space.mesh->n_owned(), m));
}

void Detector::judge(const std::size_t first, CellFlags &flags, Vec *roughness) const
{
  const Mesh &mesh = *space.mesh;
  const std::size_t record_size = m * n_features;
  const Offsets cells = consecutive(first, mesh.n_owned(), 1);
  std::array<Vec, most_features> own;
  gather(features.data(), consecutive(first, mesh.n_owned(), record_size), record_size, own.data());

  std::array<Vec, max_components> variation;
  std::array<Vec, max_components> low_side;
  for (std::size_t c = 0; c < m; ++c)
  {
    // Below degree 3, the highest modes are the variation.
    roughness[c] = space.modes.degree >= 3 ? own[c * n_features + n_faces + 1] : Vec(0.0);
    variation[c] = own[c * n_features + n_faces + 2];
    low_side[c] = own[c * n_features + n_faces];
  }
  for (unsigned int face = 0; face < n_faces; ++face)
  {
    // On the boundary, and beside a cell with a wall, a cell is compared with itself.
    Offsets means;
    Offsets traces;
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
    {
      int beyond = mesh.neighbor(cells[lane], face);
      if (beyond != Mesh::no_cell && wall_in(space, beyond) != nullptr)
        beyond = Mesh::no_cell;
      const std::size_t start = (beyond == Mesh::no_cell ? cells[lane] : beyond) * record_size;
      means[lane] = start + n_faces;
      traces[lane] = start + (beyond == Mesh::no_cell ? face : opposite(face));
    }
    const std::size_t datum = (m - 1) * n_features + n_faces;
    const Vec datum_rise =
        problem.has_datum ? pick(&features[datum - n_faces], means) - own[datum] : Vec(0.0);
    for (std::size_t c = 0; c < m; ++c)
    {
      const Vec lift = c == 0 ? datum_rise : Vec(0.0);
      const Vec jump = pick(&features[c * n_features], traces) - own[c * n_features + face];
      const Vec rise = pick(&features[c * n_features], means) - own[c * n_features + n_faces];
      low_side[c] = min(low_side[c], own[c * n_features + n_faces] + rise);
      roughness[c] = max(roughness[c], jump_as_mode * abs(jump + lift));
      variation[c] = max(variation[c], rise_as_mode * abs(rise + lift));
    }
  }

  Mask is_rough = no_lanes();
  for (std::size_t c = 0; c < problem.n_named(); ++c)
    is_rough =
        is_rough | (roughness[c] > allowance(c, first) + max(roughest_smooth * variation[c],
                                                             faintest * scale(c, low_side[c])));
  store_first(&flags[first], select(is_rough, Vec(1.0), Vec(0.0)),
              std::min<std::size_t>(n_lanes, mesh.n_owned() - first));
}

void Detector::find_rough_cells(const State &state, const double time, CellFlags &flags)
{
  assert(flags.size() == space.mesh->n_local());
  instant[0] = time;
  const unsigned int n_workers = extremes_by_worker.size();
  for (std::vector<Vec> &extremes : extremes_by_worker)
    std::fill(extremes.begin(), extremes.end(), Vec(-HUGE_VAL));
  parallel_for(n_vectors(space.mesh->n_local()), n_workers,
               [&](const std::size_t group, const unsigned int worker)
               { describe(state, group * n_lanes, worker); });

  reduced.assign(2 * m + 2, -HUGE_VAL);
  for (const std::vector<Vec> &extremes : extremes_by_worker)
    for (std::size_t i = 0; i < reduced.size(); ++i)
      reduced[i] = std::max(reduced[i], largest_lane(extremes[i]));
  space.communicator().max(reduced);
  std::copy_n(reduced.begin(), m, scales.begin());
  range = {-reduced[m + 1], reduced[m]};
  if (m > 1)
    for (std::size_t c = 0; c < m; ++c)
      is_positive[c] = reduced[m + 2 + c] < 0 || (c == 0 && problem.allows_vacuum);
  for (const unsigned int first : problem.vectors)
    std::fill_n(&is_positive[first], problem.vector_size, false);
  // A scalar law does not care for an added constant, but rounding does.
  if (m == 1)
    scales[0] = std::max(reduced[1] + reduced[2], 1e-9 * reduced[0]);
  for (std::size_t c = 0; c < least_scales.size(); ++c)
    scales[c] = std::max(scales[c], least_scales[c]);

  parallel_for(n_vectors(space.mesh->n_owned()), n_workers,
               [&](const std::size_t group, unsigned int /*worker*/)
               {
                 PointState roughness;
                 judge(group * n_lanes, flags, roughness.data());
               });
}

void Detector::tolerate(const State &state, const double time, const CellFlags &is_smooth)
{
  allowances.clear();
  if (!space.communicator().any(!is_smooth.empty()))
    return;
  CellFlags flags(space.mesh->n_local());
  find_rough_cells(state, time, flags);
  const std::size_t n_owned = space.mesh->n_owned();
  allowances.resize(n_owned * m);
  for (std::size_t first = 0; first < n_owned; first += n_lanes)
  {
    PointState roughness;
    judge(first, flags, roughness.data());
    for (std::size_t c = 0; c < m; ++c)
    {
      const Vec highest = pick(&features[c * n_features + n_faces + 1],
                               consecutive(first, n_owned, m * n_features));
      roughness[c] = pick(is_smooth.data(), consecutive(first, n_owned, 1)) *
                     max(roughness[c], space.modes.degree < 2 ? Vec(0.0) : highest);
    }
    scatter(roughness.data(), m, allowances.data(), consecutive(first, n_owned, m));
  }
}

void Detector::add_newly_rough_cells(const State &state, CellFlags &flags) const
{
  const std::size_t n_owned = space.mesh->n_owned();
  if (space.modes.degree < 2)
    return;
  parallel_for(
      n_vectors(n_owned), extremes_by_worker.size(),
      [&](const std::size_t group, unsigned int /*worker*/)
      {
        const std::size_t first = group * n_lanes;
        const unsigned int count = std::min<std::size_t>(n_lanes, n_owned - first);
        std::array<Vec, most_modes> coefficients;
        Mask is_rough = load_first(&flags[first], count) > Vec(0.0);
        for (std::size_t c = 0; c < problem.n_named(); ++c)
        {
          load(state, consecutive(first, n_owned, space.dofs_per_cell()), c, coefficients.data());
          const Spectrum modes = spectrum(coefficients.data());
          is_rough = is_rough |
                     (modes.highest > allowance(c, first) + max(roughest_smooth * modes.variation,
                                                                unforeseen_margin * faintest *
                                                                    scale(c, coefficients[0])));
        }
        store_first(&flags[first], select(is_rough, Vec(1.0), Vec(0.0)), count);
      });
}
} // namespace ridg::internal
