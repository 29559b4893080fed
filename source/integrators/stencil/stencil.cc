#include <ridg/integrators/stencil/stencil.h>

#include <ridg/base/threads.h>

#include <algorithm>
#include <map>

namespace ridg::internal
{
bool Stencil::has(const Symmetry &symmetry) const
{
  const auto [k, l] = symmetry.axes;
  bool is_kept = pattern.layers(medium, k).second == 3 && pattern.layers(medium, l).second == 3;
  for_each_index(pattern.extent,
                 [&, k = k](const Index &place)
                 {
                   is_kept =
                       is_kept && pattern.at(place) == pattern.at(symmetry.is_mirror()
                                                                      ? with(place, k, 2 - place[k])
                                                                      : symmetry.swapped(place));
                 });
  return is_kept;
}

Stencil::Orbit Stencil::image_of_moment(const Symmetry &symmetry, const unsigned int moment) const
{
  const auto &[face, number, mode] = record.moments[moment];
  const SignedPermutation &map = face < 0 ? symmetry.variables : symmetry.waves[face];
  const bool is_odd = symmetry.is_mirror() && mode[symmetry.axes[0]] % 2 == 1;
  return {moment,
          record.find({face < 0 ? -1 : static_cast<int>(symmetry.image_of_face(face)),
                       map.images[number], symmetry.swapped(mode)}),
          is_odd ? -map.signs[number] : map.signs[number]};
}

Stencil::Part Stencil::make_part(const Index &is_odd) const
{
  Part part;
  for (const Symmetry &mirror : mirrors)
    for (const int sign : mirror.variables.signs)
      part.parities[mirror.axes[0]].push_back(is_odd[mirror.axes[0]] == 1 ? -sign : sign);
  part.inputs = inputs_of(medium, record.modes, pattern, part.parities);
  for (unsigned int i = 0; i < part.inputs.size(); ++i)
    part.columns.push_back({i, i, 1});
  for (unsigned int moment = 0; moment < record.size(); ++moment)
  {
    unsigned int row = moment;
    bool belongs = true;
    for (const Symmetry &mirror : mirrors)
    {
      const Orbit image = image_of_moment(mirror, moment);
      const bool wants_odd = is_odd[mirror.axes[0]] == 1;
      belongs = belongs &&
                (image.second == moment ? (image.sign < 0) == wants_odd : image.second < moment);
      row = image.second != moment && wants_odd ? image.second : row;
    }
    if (belongs)
    {
      part.rows.push_back({row, row, 1});
      part.moments.push_back(moment);
    }
  }
  return part;
}

/// Returns false, and leaves the part as it is, if the swap takes it to another part.
bool Stencil::halve(Part &part, const Symmetry &swap) const
{
  const Modes &modes = record.modes;
  std::map<std::pair<Index, unsigned int>, unsigned int> numbers;
  for (unsigned int i = 0; i < part.inputs.size(); ++i)
    numbers[{part.inputs[i].place, part.inputs[i].unknown}] = i;
  Part halved{part.parities, part.inputs, {}, {}, {}};
  for (unsigned int i = 0; i < part.inputs.size(); ++i)
  {
    const unsigned int variable = part.inputs[i].unknown / modes.size();
    const Index mode = swap.swapped(modes.list[part.inputs[i].unknown % modes.size()]);
    const auto image =
        numbers.find({swap.swapped(part.inputs[i].place),
                      swap.variables.images[variable] * modes.size() + modes.find(mode)});
    if (image == numbers.end())
      return false;
    if (image->second >= i)
      halved.columns.push_back({i, image->second, swap.variables.signs[variable]});
  }
  for (std::size_t r = 0; r < part.rows.size(); ++r)
  {
    const Orbit image = image_of_moment(swap, part.moments[r]);
    const std::size_t other =
        std::find(part.moments.begin(), part.moments.end(), image.second) - part.moments.begin();
    if (other == part.moments.size())
      return false;
    if (other < r)
      continue;
    halved.rows.push_back({part.rows[r].first, part.rows[other].first, image.sign});
    halved.moments.push_back(part.moments[r]);
  }
  part = std::move(halved);
  return true;
}

Stencil::Stencil(const LinearMedium &medium, const Record &record, Pattern cells,
                 const std::vector<Symmetry> &symmetries)
    : medium(medium), record(record), pattern(std::move(cells)), is_read(pattern.occupants.size())
{
  Index n_parities{1, 1, 1};
  for (const Symmetry &symmetry : symmetries)
    if (symmetry.is_mirror() && has(symmetry))
    {
      mirrors.push_back(symmetry);
      n_parities[symmetry.axes[0]] = 2;
    }
  for_each_index(n_parities,
                 [&](const Index &is_odd)
                 {
                   Part &part = parts.emplace_back(make_part(is_odd));
                   for (const Symmetry &swap : symmetries)
                     if (!swap.is_mirror() &&
                         n_parities[swap.axes[0]] + n_parities[swap.axes[1]] == 4 && has(swap) &&
                         halve(part, swap))
                       break;
                   for (const Input &input : part.inputs)
                     is_read[flatten(input.place, pattern.extent)] = true;
                 });
}

double Stencil::setup_work() const
{
  // The widest vectors stand for all, so that choices do not depend on the machine.
  double batches = 0;
  for (const Part &part : parts)
    batches += std::ceil(static_cast<double>(part.rows.size()) / 8);
  return batches * RegionSolver::work(medium, record.modes, pattern, parts.front().parities);
}

double Stencil::multiplications() const
{
  const auto halves = [](const std::vector<Orbit> &orbits)
  {
    std::array<double, 2> counts{};
    for (const Orbit &orbit : orbits)
      for (const unsigned int half : {0, 1})
        counts[half] += orbit.first != orbit.second || (orbit.sign < 0) == (half == 1) ? 1 : 0;
    return counts;
  };
  double sum = 0;
  for (const Part &part : parts)
    sum += halves(part.rows)[0] * halves(part.columns)[0] +
           halves(part.rows)[1] * halves(part.columns)[1];
  return sum;
}

std::size_t Stencil::n_inputs() const
{
  std::size_t sum = 0;
  for (const Part &part : parts)
    sum += part.inputs.size();
  return sum;
}

FoldedProduct Stencil::product(const Coordinates &courant, const std::size_t row_stride,
                               const std::function<void(double)> &report) const
{
  std::vector<RegionSolver> solvers;
  std::vector<Matrix> weights;
  std::vector<std::pair<std::size_t, std::size_t>> batches;
  for (const Part &part : parts)
  {
    for (std::size_t first = 0; first < part.rows.size(); first += n_lanes)
      batches.emplace_back(solvers.size(), first);
    solvers.emplace_back(medium, record, pattern, courant, part.parities);
    weights.emplace_back(part.inputs.size(), part.rows.size());
  }
  const double work = setup_work();
  const Index centre = cube(medium.dim, 2) - Index{1, 1, 1};
  parallel_for(
      batches.size(), work < 1e6 ? 1 : n_threads(),
      [&](const std::size_t batch, unsigned int /*worker*/)
      {
        const auto [p, first] = batches[batch];
        const std::vector<unsigned int> &all = parts[p].moments;
        solvers[p].solve(
            centre,
            {all.begin() + first, all.begin() + std::min<std::size_t>(first + n_lanes, all.size())},
            weights[p], first);
        report(work / static_cast<double>(batches.size()));
      });

  using Along = FoldedProduct::Along;
  const std::size_t dofs = std::size_t{medium.n_components} * record.modes.size();
  FoldedProduct result(dofs);
  for (std::size_t p = 0; p < parts.size(); ++p)
  {
    std::vector<FoldedProduct::Operand> operands;
    for (const auto &[place, unknown] : parts[p].inputs)
      operands.push_back({static_cast<std::int32_t>((place[1] + 3 * place[2]) * row_stride +
                                                    (is_folded(0) ? 1 : place[0]) * dofs + unknown),
                          is_folded(0)
                              ? std::array{Along::difference, Along::plain, Along::sum}[place[0]]
                              : Along::plain});
    result.add_part(parts[p].rows, parts[p].columns, operands, weights[p]);
  }
  for (const Symmetry &mirror : mirrors)
    for (unsigned int moment = 0; moment < record.size(); ++moment)
      if (const Orbit image = image_of_moment(mirror, moment); image.second < moment)
        result.unfold(image);
  return result;
}
} // namespace ridg::internal
