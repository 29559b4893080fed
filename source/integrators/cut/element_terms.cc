#include <ridg/integrators/cut/element_terms.h>

#include <algorithm>

namespace ridg::internal
{
namespace
{

/// As many sums of six variables as the registers hold.
constexpr std::size_t functions_at_once = n_lanes >= 8 ? 4 : 2;

/// Calls `work(first, count)` for groups of the variables, with a count that is known when it is
/// compiled.
template <typename Work>
void in_groups_of_variables(const unsigned int m, const Work &work)
{
  unsigned int first = 0;
  for (; m - first >= 6; first += 6)
    work(first, std::integral_constant<unsigned int, 6>());
  for (; m - first >= 3 && m - first != 4; first += 3)
    work(first, std::integral_constant<unsigned int, 3>());
  for (; m - first >= 2; first += 2)
    work(first, std::integral_constant<unsigned int, 2>());
  if (first < m)
    work(first, std::integral_constant<unsigned int, 1>());
}
} // namespace

ElementTerms::Packed::Packed(const Matrix &matrix,
                             const std::function<bool(std::size_t, std::size_t)> &is_zero)
{
  for (std::size_t first = 0; first < matrix.rows(); first += n_lanes)
  {
    for (std::size_t j = 0; j < matrix.columns(); ++j)
    {
      Vec entry(0.0);
      bool is_needed = false;
      for (std::size_t i = first; i < std::min<std::size_t>(first + n_lanes, matrix.rows()); ++i)
        if (!is_zero || !is_zero(i, j))
        {
          as_doubles(&entry)[i - first] = matrix(i, j);
          is_needed = true;
        }
      if (!is_needed)
        continue;
      entries.push_back(entry);
      columns.push_back(j);
    }
    entries.resize((entries.size() + 1) / 2 * 2, Vec(0.0));
    columns.resize(entries.size());
    ends.push_back(entries.size());
  }
  entries.shrink_to_fit();
}

ElementTerms::Layout::Layout(const WaveForm &form, const unsigned int dim)
    : form(form), dim(dim), m(form.names.size()), first_motion(m), n_motions(0)
{
  unsigned int end = 0;
  for (const std::vector<WaveForm::Pair> &along_axis : form.pairs)
    for (const WaveForm::Pair &pair : along_axis)
    {
      first_motion = std::min(first_motion, pair.motion);
      end = std::max(end, pair.motion + 1);
    }
  n_motions = end - first_motion;
  for (unsigned int k = 0; k < dim; ++k)
    for (const WaveForm::Pair &pair : form.pairs[k])
      pairs[pair.motion - first_motion].emplace_back(k, pair);
  has_normal_motion = form.walls_hold_motion || n_motions > 1;
  for (unsigned int c = 0; c < m; ++c)
    if (form.is_damped(c))
      damped.push_back(c);
}

/// Sound moves along the normal, light across it, and a solid both ways.
std::array<double, 2> ElementTerms::impedances_of(const Moduli &moduli) const
{
  const auto of = [&](const Moduli::Name name)
  { return std::sqrt(moduli.values[name]) / std::sqrt(moduli.values[Moduli::mobility]); };
  return layout->form.walls_hold_motion ? std::array{of(Moduli::normal), of(Moduli::shear)}
                                        : std::array{0.0, of(Moduli::normal)};
}

ElementTerms::ElementTerms(const Layout &layout, const Space &space, const CutElement &element,
                           const std::vector<Moduli> &beyond)
    : layout(&layout), element(&element), n(space.modes.size()), width(n_vectors(n)),
      impedances(impedances_of(element.moduli))
{
  for (std::size_t f = 0; f < element.facets.size(); ++f)
  {
    const CutFacet &facet = element.facets[f];
    const bool is_boundary = facet.beyond == CutFacet::Beyond::boundary;
    const bool is_wall =
        is_boundary && (facet.kind == Boundary::wall || facet.kind == Boundary::absorbing);
    const bool holds_motion = is_wall && layout.form.walls_hold_motion;
    const std::array<double, 2> other =
        is_wall || (is_boundary && facet.kind == Boundary::free_surface)
            ? std::array{0.0, 0.0}
            : (is_boundary ? impedances : impedances_of(beyond[f]));
    Riemann &own = riemann.emplace_back();
    for (const unsigned int part : {0, 1})
      if (impedances[part] > 0)
      {
        own.of_force[part] = holds_motion ? 0 : 1 / (impedances[part] + other[part]);
        own.of_motion[part] = holds_motion ? 1 : other[part] / (impedances[part] + other[part]);
      }
  }
  // A derivative lowers the total degree, by which the functions of basis P are made orthogonal.
  const auto keeps_degree = [&modes = space.modes](const std::size_t i, const std::size_t j)
  { return modes.basis == Basis::P && modes.degree_of(i) >= modes.degree_of(j); };
  for (unsigned int k = 0; k < layout.dim; ++k)
  {
    const Matrix gradient = (1 / space.box().cell_size(k)) * element.basis.gradients[k];
    gradients[k] = Packed(gradient, keeps_degree);
    transposed_gradients[k] =
        Packed(gradient.transposed(),
               [&](const std::size_t i, const std::size_t j) { return keeps_degree(j, i); });
  }
  const Matrix &scaling = element.taming.scaling;
  const auto tamed = [&](const Matrix &matrix)
  { return scaling.rows() == 0 ? matrix : scaling * matrix * scaling.transposed(); };
  if (element.is_uniform())
  {
    for (const WaveForm::Entry &entry : layout.form.entries)
      stiffness.push_back(layout.form.stiffness(element.moduli, entry.row, entry.column));
    if (scaling.rows() > 0)
      weights[0] = Packed(scaling * scaling.transposed());
    return;
  }
  for (unsigned int name = 0; name < Moduli::n_names; ++name)
    if (element.moduli.values[name] > 0)
      weights[name] =
          Packed(Moduli::is_loss(name) ? element.material[name] : tamed(element.material[name]));
}

void ElementTerms::write_traces(const double *unknowns, Vec *traces) const
{
  const std::size_t m = layout->m;
  for (const Vec *row = element->traces.data(), *end = row + element->traces.size(); row != end;
       row += n, traces += m)
    in_groups_of_variables(m,
                           [&](const unsigned int first, const auto count)
                           {
                             std::array<Vec, count> sums;
                             sums.fill(Vec(0.0));
                             for (std::size_t i = 0; i < n; ++i)
                               for (unsigned int c = 0; c < count; ++c)
                                 sums[c] = fma(row[i], Vec(unknowns[(first + c) * n + i]), sums[c]);
                             for (unsigned int c = 0; c < count; ++c)
                               traces[first + c] = sums[c];
                           });
}

void ElementTerms::add_product(const Packed &matrix, const double *vector, const double factor,
                               Vec *result) const
{
  // Two sums at a time, so that neither waits for the other.
  for (std::size_t row = 0, next = 0; row < width; ++row)
  {
    std::array<Vec, 2> sums{Vec(0.0), Vec(0.0)};
    for (; next < matrix.ends[row]; next += 2)
      sums = {fma(matrix.entries[next], Vec(vector[matrix.columns[next]]), sums[0]),
              fma(matrix.entries[next + 1], Vec(vector[matrix.columns[next + 1]]), sums[1])};
    result[row] = fma(Vec(factor), sums[0] + sums[1], result[row]);
  }
}

/// One direction takes the share n_k^2 of the correction f* - f.
template <unsigned int count>
void ElementTerms::write_flux(const Riemann &weights_of, const Vec *normal, const Vec *own,
                              const Vec *beyond, const int direction, Vec *flux) const
{
  const unsigned int first = layout->first_motion;
  std::array<Vec, count> force_jump;
  std::array<Vec, count> change;
  for (unsigned int j = 0; j < count; ++j)
  {
    Vec sum(0.0);
    for (const auto &[k, pair] : layout->pairs[j])
      sum += pair.sign * normal[k] * (own[pair.force] - beyond[pair.force]);
    force_jump[j] = sum;
  }
  Vec along(0.0);
  Vec excess(0.0); // of the change along the normal over that across it
  for (unsigned int j = 0; j < count; ++j)
  {
    const Vec motion_jump = beyond[first + j] - own[first + j];
    change[j] = weights_of.of_force[1] * force_jump[j] + weights_of.of_motion[1] * motion_jump;
    if (!layout->has_normal_motion)
      continue;
    along += normal[j] *
             (weights_of.of_force[0] * force_jump[j] + weights_of.of_motion[0] * motion_jump);
    excess -= normal[j] * change[j];
  }
  excess += along;
  for (unsigned int c = 0; c < layout->m; ++c)
    flux[c] = 0.0 * excess; // unlike memset, in whole vectors
  const Vec share = direction == all_directions ? Vec(1.0) : normal[direction] * normal[direction];
  for (unsigned int j = 0; j < count; ++j)
  {
    const Vec unit = layout->has_normal_motion ? normal[j] : Vec(0.0);
    change[j] += excess * unit;
    flux[first + j] =
        share * (impedances[1] * change[j] + (impedances[0] - impedances[1]) * along * unit);
  }
  for (unsigned int j = 0; j < count; ++j)
    for (const auto &[k, pair] : layout->pairs[j])
      if (direction == all_directions || direction == static_cast<int>(k))
        flux[pair.force] -= pair.sign * normal[k] * (own[first + j] + change[j]);
}

/// The elements do not fit the cache, and their short arrays are read in no order that it foresees.
void ElementTerms::prefetch(const Vec *const *outside) const
{
  const auto fetch = [](const Vec *first, const std::size_t count)
  {
    for (std::size_t i = 0; first != nullptr && i < count; ++i)
      __builtin_prefetch(first + i, 0, 2);
  };
  for (std::size_t f = 0; f < riemann.size(); ++f)
    fetch(outside[f], element->facets[f].count * layout->m);
  fetch(element->normals.data(), element->normals.size());
  fetch(element->traces.data(), element->traces.size());
  for (unsigned int k = 0; k < layout->dim; ++k)
    for (const Packed *matrix : {&gradients[k], &transposed_gradients[k]})
      fetch(matrix->entries.data(), matrix->entries.size());
}

/// residual = E^T fluxes.
void ElementTerms::lift(const std::size_t n_rows, Scratch &scratch) const
{
  const std::size_t m = layout->m;
  scratch.sums.resize(m * width * n_lanes, Vec(0.0));
  scratch.residual.resize(m * width);
  in_groups_of_variables(
      m,
      [&](const unsigned int first, const auto count)
      {
        constexpr unsigned int n_sums = functions_at_once * decltype(count)::value;
        for (std::size_t next = 0; next < n; next += functions_at_once)
        {
          // The last group repeats a function.
          std::array<std::size_t, functions_at_once> own;
          for (std::size_t j = 0; j < functions_at_once; ++j)
            own[j] = std::min(next + j, n - 1);
          std::array<Vec, n_sums> sums;
#pragma GCC unroll 24
          for (unsigned int s = 0; s < n_sums; ++s)
            sums[s] = 0.0;
          const Vec *flux = scratch.fluxes.data() + first;
          const Vec *trace = element->traces.data();
          for (std::size_t row = 0; row < n_rows; ++row, flux += m, trace += n)
          {
#pragma GCC unroll 24
            for (unsigned int s = 0; s < n_sums; ++s)
              sums[s] =
                  fma(trace[own[s % functions_at_once]], flux[s / functions_at_once], sums[s]);
          }
#pragma GCC unroll 24
          for (unsigned int s = 0; s < n_sums; ++s)
            sums[s].store_aligned(
                as_doubles(&scratch.sums[(first + s / functions_at_once) * width * n_lanes +
                                         own[s % functions_at_once]]));
        }
      });
  for (std::size_t i = 0; i < m * width; ++i)
    scratch.residual[i] = xsimd::haddp(&scratch.sums[i * n_lanes]);
}

void ElementTerms::add_rates(const double *unknowns, const Vec *traces, const Vec *const *outside,
                             const int direction, const double factor, double *result,
                             Scratch &scratch) const
{
  static const std::vector<Vec> zeros(max_components, Vec(0.0));
  prefetch(outside);
  const std::size_t m = layout->m;
  const std::size_t n_rows = element->traces.size() / n;
  const auto write =
      layout->n_motions == 1
          ? &ElementTerms::write_flux<1>
          : (layout->n_motions == 2 ? &ElementTerms::write_flux<2> : &ElementTerms::write_flux<3>);
  scratch.fluxes.resize(std::max(scratch.fluxes.size(), n_rows * m));

  for (std::size_t f = 0; f < riemann.size(); ++f)
    for (std::size_t i = 0, row = element->facets[f].first; i < element->facets[f].count;
         ++i, ++row)
      (this->*write)(riemann[f], &element->normals[row * layout->dim], traces + row * m,
                     outside[f] == nullptr ? zeros.data() : outside[f] + i * m, direction,
                     &scratch.fluxes[row * m]);
  lift(n_rows, scratch);
  Vec *const residual = scratch.residual.data();
  for (unsigned int k = 0; k < layout->dim; ++k)
    if (direction == all_directions || direction == static_cast<int>(k))
      for (const WaveForm::Pair &pair : layout->form.pairs[k])
      {
        add_product(gradients[k], unknowns + pair.force * n, -pair.sign,
                    residual + pair.motion * width);
        add_product(transposed_gradients[k], unknowns + pair.motion * n, pair.sign,
                    residual + pair.force * width);
      }
  // The loss counts as a part of the first direction.
  for (const unsigned int c : layout->damped)
    if (direction <= 0 && !weights[Moduli::conductivity].empty())
      add_product(weights[Moduli::conductivity], unknowns + c * n, -1, residual + c * width);
    else if (direction <= 0)
      for (std::size_t i = 0; i < n; ++i)
        as_doubles(residual + c * width)[i] -=
            element->moduli.values[Moduli::conductivity] * unknowns[c * n + i];
  apply_material(residual, factor, result, scratch);
}

void ElementTerms::advance_poles(const PoleKernel<double, double> &kernel, const double *unknowns,
                                 const double duration, const double *base, const double *memory,
                                 double *next_memory, double *result, Scratch &scratch) const
{
  scratch.of_poles.resize(kernel.n_forces * n + kernel.scratch_size());
  double *const residual = scratch.of_poles.data();
  kernel.advance(
      duration, unknowns + kernel.first_force * n, memory, base, next_memory, residual,
      residual + kernel.n_forces * n,
      [&](const unsigned int name, const std::size_t count, const double *currents, double *sums)
      {
        if (weights[name].empty())
          for (std::size_t i = 0; i < count * n; ++i)
            sums[i] += element->moduli.values[name] * currents[i];
        else
          for (std::size_t first = 0; first < count * n; first += n)
          {
            scratch.product.assign(width, Vec(0.0));
            add_product(weights[name], currents + first, 1, scratch.product.data());
            std::transform(sums + first, sums + first + n, as_doubles(scratch.product.data()),
                           sums + first, std::plus<>());
          }
      });
  scratch.residual.assign(layout->m * width, Vec(0.0));
  for (std::size_t c = 0; c < kernel.n_forces; ++c)
    std::copy_n(residual + c * n, n,
                as_doubles(&scratch.residual[(kernel.first_force + c) * width]));
  apply_material(scratch.residual.data(), 1, result, scratch);
}

void ElementTerms::apply_material(const Vec *residual, const double factor, double *result,
                                  Scratch &scratch) const
{
  const std::size_t m = layout->m;
  const std::vector<WaveForm::Entry> &entries = layout->form.entries;
  const auto add_row = [&](const unsigned int row, const Vec *values, const double weight)
  {
    for (std::size_t i = 0; i < n; ++i)
      result[row * n + i] += factor * weight * as_doubles(values)[i];
  };
  if (element->is_uniform())
  {
    if (!weights[0].empty())
    {
      scratch.product.assign(m * width, Vec(0.0));
      for (std::size_t c = 0; c < m; ++c)
        add_product(weights[0], as_doubles(residual + c * width), 1, &scratch.product[c * width]);
      residual = scratch.product.data();
    }
    for (std::size_t e = 0; e < entries.size(); ++e)
      add_row(entries[e].row, residual + entries[e].column * width, stiffness[e]);
    return;
  }
  for (const WaveForm::Entry &entry : entries)
  {
    scratch.product.assign(width, Vec(0.0));
    for (unsigned int name = 0; name < Moduli::conductivity; ++name)
      if (entry.multiples.values[name] != 0 && !weights[name].empty())
        add_product(weights[name], as_doubles(residual + entry.column * width),
                    entry.multiples.values[name], scratch.product.data());
    add_row(entry.row, scratch.product.data(), 1);
  }
}
} // namespace ridg::internal
