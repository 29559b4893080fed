#include <ridg/integrators/stencil/stencil.h>

#include <ridg/base/threads.h>
#include <ridg/integrators/stencil/row_images.h>

#include <algorithm>
#include <map>

namespace ridg::internal
{
namespace
{
Parities image_of_parities(const Symmetry &symmetry, const Parities &parities)
{
  Parities result;
  for (unsigned int k = 0; k < max_dimension; ++k)
  {
    std::vector<int> &image = result[symmetry.image_of_face(2 * k) / 2] = parities[k];
    for (std::size_t c = 0; c < image.size(); ++c)
      image[symmetry.variables.images[c]] = parities[k][c];
  }
  return result;
}

/// The swaps that take a part to itself, if there are more than the one that has halved its rows.
std::vector<Symmetry> several_swaps(const std::vector<Symmetry> &symmetries, const Pattern &pattern,
                                    const Parities &parities)
{
  std::vector<Symmetry> swaps;
  std::copy_if(symmetries.begin(), symmetries.end(), std::back_inserter(swaps),
               [&](const Symmetry &swap)
               {
                 return !swap.is_mirror() && image_of_parities(swap, parities) == parities &&
                        pattern.image(swap).occupants == pattern.occupants;
               });
  return swaps.size() > 1 ? swaps : std::vector<Symmetry>();
}
} // namespace

bool Stencil::has(const Symmetry &symmetry) const
{
  return (!symmetry.is_mirror() || pattern.layers(medium, symmetry.axes[0]).second == 3) &&
         pattern.image(symmetry).occupants == pattern.occupants;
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

std::pair<Input, int> Stencil::image_of_input(const Symmetry &symmetry, const Input &input) const
{
  const Modes &modes = record.modes;
  const unsigned int variable = input.unknown / modes.size();
  const Index mode = symmetry.swapped(modes.list[input.unknown % modes.size()]);
  const int parity = symmetry.is_mirror() && mode[symmetry.axes[0]] % 2 == 1 ? -1 : 1;
  return {{pattern.image_of_place(symmetry, input.place),
           symmetry.variables.images[variable] * modes.size() + modes.find(mode)},
          parity * symmetry.variables.signs[variable]};
}

/// Where a moment's part of these parities goes, or -1 if it has none or is the image of another.
int Stencil::row_of(const unsigned int moment, const Parities &parities) const
{
  unsigned int row = moment;
  for (const Symmetry &mirror : mirrors)
  {
    const Orbit image = image_of_moment(mirror, moment);
    const bool is_odd = parities[mirror.axes[0]] != mirror.variables.signs;
    if (image.second == moment ? (image.sign < 0) != is_odd : image.second > moment)
      return -1;
    row = image.second != moment && is_odd ? image.second : row;
  }
  return static_cast<int>(row);
}

Stencil::Part Stencil::make_part(const Parities &parities) const
{
  Part part{
      parities, inputs_of(medium, record.modes, pattern, parities), {}, {}, {}, parts.size(), {},
      {}};
  for (unsigned int i = 0; i < part.inputs.size(); ++i)
    part.columns.push_back({i, i, 1});
  for (unsigned int moment = 0; moment < record.size(); ++moment)
    if (const int row = row_of(moment, parities); row >= 0)
    {
      part.rows.push_back({static_cast<unsigned int>(row), static_cast<unsigned int>(row), 1});
      part.moments.push_back({moment, moment, 1});
    }
  part.input_signs.resize(part.inputs.size(), 1);
  part.row_signs.resize(part.rows.size(), 1);
  return part;
}

/// As a part of this stencil. It keeps the order of the inputs and the rows.
Stencil::Part Stencil::image_of_part(const Symmetry &symmetry, const Part &part) const
{
  Part image = part;
  image.parities = image_of_parities(symmetry, part.parities);
  std::vector<int> signs(part.inputs.size());
  for (std::size_t i = 0; i < part.inputs.size(); ++i)
  {
    std::tie(image.inputs[i], signs[i]) = image_of_input(symmetry, part.inputs[i]);
    image.input_signs[i] *= signs[i];
  }
  for (Orbit &column : image.columns)
    column.sign *= signs[column.first] * signs[column.second];
  for (std::size_t r = 0; r < part.rows.size(); ++r)
  {
    const Orbit first = image_of_moment(symmetry, part.moments[r].first);
    const Orbit second = image_of_moment(symmetry, part.moments[r].second);
    const auto row = [&](const Orbit &moment)
    { return static_cast<unsigned int>(row_of(moment.second, image.parities)); };
    image.moments[r] = {first.second, second.second,
                        part.moments[r].sign * first.sign * second.sign};
    image.rows[r] = {row(first), row(second), image.moments[r].sign};
    image.row_signs[r] *= first.sign;
  }
  return image;
}

/// Returns false, and leaves the part as it is, if the swap takes it to another part.
bool Stencil::halve(Part &part, const Symmetry &swap) const
{
  std::map<std::pair<Index, unsigned int>, unsigned int> numbers;
  for (unsigned int i = 0; i < part.inputs.size(); ++i)
    numbers[{part.inputs[i].place, part.inputs[i].unknown}] = i;
  Part halved{part.parities,    part.inputs,   {}, {}, {}, part.original,
              part.input_signs, part.row_signs};
  for (unsigned int i = 0; i < part.inputs.size(); ++i)
  {
    const auto [input, sign] = image_of_input(swap, part.inputs[i]);
    const auto image = numbers.find({input.place, input.unknown});
    if (image == numbers.end())
      return false;
    if (image->second >= i)
      halved.columns.push_back({i, image->second, sign});
  }
  for (std::size_t r = 0; r < part.rows.size(); ++r)
  {
    const Orbit image = image_of_moment(swap, part.moments[r].first);
    const std::size_t other =
        std::find_if(part.moments.begin(), part.moments.end(),
                     [&](const Orbit &each) { return each.first == image.second; }) -
        part.moments.begin();
    if (other == part.moments.size())
      return false;
    if (other < r)
      continue;
    halved.rows.push_back({part.rows[r].first, part.rows[other].first, image.sign});
    halved.moments.push_back(image);
  }
  part = std::move(halved);
  return true;
}

void Stencil::find_reads()
{
  is_read.assign(pattern.occupants.size(), false);
  for (const Part &part : parts)
    for (const Input &input : part.inputs)
      is_read[flatten(input.place, pattern.extent)] = true;
}

Stencil::Stencil(const LinearMedium &medium, const Record &record, Pattern cells,
                 const std::vector<Symmetry> &symmetries)
    : medium(medium), record(record), pattern(std::move(cells)), symmetries(symmetries)
{
  Index n_parities{1, 1, 1};
  for (const Symmetry &symmetry : symmetries)
    if (symmetry.is_mirror() && has(symmetry))
    {
      mirrors.push_back(symmetry);
      n_parities[symmetry.axes[0]] = 2;
    }
  std::vector<Symmetry> swaps;
  std::copy_if(symmetries.begin(), symmetries.end(), std::back_inserter(swaps),
               [&](const Symmetry &swap) {
                 return !swap.is_mirror() && n_parities[swap.axes[0]] == n_parities[swap.axes[1]] &&
                        has(swap);
               });
  for_each_index(n_parities,
                 [&](const Index &is_odd)
                 {
                   Parities parities;
                   for (const Symmetry &mirror : mirrors)
                     for (const int sign : mirror.variables.signs)
                       parities[mirror.axes[0]].push_back(is_odd[mirror.axes[0]] == 1 ? -sign
                                                                                      : sign);
                   for (const Symmetry &swap : swaps)
                     for (const Part &earlier : parts)
                       if (image_of_parities(swap, earlier.parities) == parities)
                         return parts.push_back(image_of_part(swap, earlier));
                   parts.push_back(make_part(parities));
                   for (const Symmetry &swap : swaps)
                     if (halve(parts.back(), swap))
                       return;
                 });
  find_reads();
}

Stencil Stencil::image(const Symmetry &symmetry) const
{
  Stencil result = *this;
  result.pattern = pattern.image(symmetry);
  result.mirrors.clear();
  std::copy_if(symmetries.begin(), symmetries.end(), std::back_inserter(result.mirrors),
               [&](const Symmetry &mirror) {
                 return mirror.is_mirror() &&
                        is_folded(symmetry.image_of_face(2 * mirror.axes[0]) / 2);
               });
  for (Part &part : result.parts)
    part = result.image_of_part(symmetry, part);
  result.find_reads();
  return result;
}

double Stencil::setup_work() const
{
  // The widest vectors stand for all, so that choices do not depend on the machine.
  double batches = 0;
  for (std::size_t p = 0; p < parts.size(); ++p)
    if (parts[p].original == p)
    {
      // The six permutations of the axes leave about a third of the rows that one swap does.
      const double share = several_swaps(symmetries, pattern, parts[p].parities).empty() ? 1 : 0.4;
      batches += std::ceil(share * static_cast<double>(parts[p].rows.size()) / 8);
    }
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

std::vector<Matrix> Stencil::solve(const Coordinates &courant,
                                   const std::function<void(double)> &report) const
{
  const auto images_of_rows = [&](const Part &part)
  {
    std::vector<unsigned int> moments;
    for (const Orbit &moment : part.moments)
      moments.push_back(moment.first);
    std::vector<SignedPermutation> on_moments;
    std::vector<SignedPermutation> on_inputs;
    std::map<std::pair<Index, unsigned int>, unsigned int> numbers;
    for (const Symmetry &swap : several_swaps(symmetries, pattern, part.parities))
    {
      for (unsigned int i = numbers.size(); i < part.inputs.size(); ++i)
        numbers[{part.inputs[i].place, part.inputs[i].unknown}] = i;
      on_moments.emplace_back();
      for (unsigned int moment = 0; moment < record.size(); ++moment)
      {
        const Orbit image = image_of_moment(swap, moment);
        on_moments.back().images.push_back(image.second);
        on_moments.back().signs.push_back(image.sign);
      }
      on_inputs.emplace_back();
      for (const Input &input : part.inputs)
      {
        const auto [image, sign] = image_of_input(swap, input);
        on_inputs.back().images.push_back(numbers.at({image.place, image.unknown}));
        on_inputs.back().signs.push_back(sign);
      }
    }
    return RowImages(std::move(moments), std::move(on_moments), std::move(on_inputs));
  };
  std::vector<std::optional<RowImages>> rows(parts.size());
  std::vector<std::optional<RegionSolver>> solvers(parts.size());
  std::vector<Matrix> weights(parts.size());
  std::vector<std::pair<std::size_t, std::size_t>> batches;
  for (std::size_t p = 0; p < parts.size(); ++p)
  {
    if (parts[p].original != p)
      continue;
    const std::size_t n_solved = rows[p].emplace(images_of_rows(parts[p])).originals().size();
    for (std::size_t first = 0; first < n_solved; first += n_lanes)
      batches.emplace_back(p, first);
    solvers[p].emplace(medium, record, pattern, courant, parts[p].parities);
    weights[p] = Matrix(parts[p].inputs.size(), n_solved);
  }
  const double work = setup_work();
  const Index centre = cube(medium.dim, 2) - Index{1, 1, 1};
  // Less than this takes under a millisecond or so, which leaves threads little to gain.
  const double work_for_threads = 1e6;
  parallel_for(batches.size(), work < work_for_threads ? 1 : n_threads(),
               [&](const std::size_t batch, unsigned int /*worker*/)
               {
                 const auto [p, first] = batches[batch];
                 const std::vector<unsigned int> &moments = rows[p]->originals();
                 const std::size_t end = std::min<std::size_t>(first + n_lanes, moments.size());
                 solvers[p]->solve(centre, {moments.begin() + first, moments.begin() + end},
                                   weights[p], first);
                 report(work / static_cast<double>(batches.size()));
               });
  for (std::size_t p = 0; p < parts.size(); ++p)
    if (rows[p])
      weights[p] = rows[p]->complete(std::move(weights[p]));
  return weights;
}

template <typename Pack>
FoldedProduct<Pack> Stencil::product(const std::vector<Matrix> &solved,
                                     const std::size_t row_stride) const
{
  using Along = Folding::Along;
  const std::size_t dofs = std::size_t{medium.n_components} * record.modes.size();
  FoldedProduct<Pack> result(dofs);
  for (const Part &part : parts)
  {
    const Matrix weights(
        part.inputs.size(), part.rows.size(),
        [&](std::size_t i, std::size_t r)
        { return part.input_signs[i] * part.row_signs[r] * solved[part.original](i, r); });
    std::vector<Folding::Operand> operands;
    for (const auto &[place, unknown] : part.inputs)
      operands.push_back({static_cast<std::int32_t>((place[1] + 3 * place[2]) * row_stride +
                                                    (is_folded(0) ? 1 : place[0]) * dofs + unknown),
                          is_folded(0)
                              ? std::array{Along::difference, Along::plain, Along::sum}[place[0]]
                              : Along::plain});
    result.add_part(part.rows, part.columns, operands, weights);
  }
  for (const Symmetry &mirror : mirrors)
    for (unsigned int moment = 0; moment < record.size(); ++moment)
      if (const Orbit image = image_of_moment(mirror, moment); image.second < moment)
        result.unfold(image);
  return result;
}

template FoldedProduct<Vec> Stencil::product(const std::vector<Matrix> &, std::size_t) const;
template FoldedProduct<Singles> Stencil::product(const std::vector<Matrix> &, std::size_t) const;
} // namespace ridg::internal
