#include <ridg/limiter/water_subcells.h>

namespace ridg::internal
{
WaterSubcells::WaterSubcells(const WaterForm &form, const Subcells &subcells)
    : form(form), subcells(subcells), count(subcells.count), forces(form.dim * count),
      roughness(count)
{
}

void WaterSubcells::predict(const Points &centres, const Vec *physical, const double duration,
                            FaceStates &states)
{
  if (form.manning)
    form.roughness(centres, roughness.data());
  const auto run = [&](const auto fixed_dim)
  {
    constexpr unsigned int dim = fixed_dim;
    const std::size_t n = count;
    const std::size_t surface = form.bed ? (dim + 1) * n : 0;
    const std::array<Vec, 2> courant{Vec(duration / subcells.fine_box.cell_size(0)),
                                     Vec(duration / subcells.fine_box.cell_size(1))};
    for (std::size_t i = 0; i < n; ++i)
    {
      std::array<Vec, dim + 1> change;
      std::array<Vec, dim> rises;
      change.fill(Vec(0.0));
      for (unsigned int k = 0; k < dim; ++k)
      {
        const auto rise = [&](const std::size_t first)
        { return states[k][1][first + i] - states[k][0][first + i]; };
        for (unsigned int c = 0; c <= dim; ++c)
          change[c] -= courant[k] * physical[(1 + k) * n + i] * rise(c * n);
        rises[k] = form.gravity * rise(surface);
        change[0] -= courant[k] * physical[i] * rise((1 + k) * n);
        change[1 + k] -= courant[k] * rises[k];
      }
      if (form.manning)
      {
        Vec square(0.0);
        for (unsigned int c = 1; c <= dim; ++c)
          square += (physical[c * n + i] + change[c]) * (physical[c * n + i] + change[c]);
        const Vec loss =
            1.0 - WaterForm::share_after(WaterForm::drag(roughness[i], physical[i], sqrt(square)),
                                         duration);
        for (unsigned int c = 1; c <= dim; ++c)
          change[c] -= loss * (physical[c * n + i] + change[c]);
      }

      for (unsigned int k = 0; k < dim; ++k)
      {
        for (std::vector<Vec> &face : states[k])
        {
          const Vec gain = max(change[0], -face[i]);
          face[i] += gain;
          if (surface > 0)
            face[surface + i] += gain;
          for (unsigned int c = 1; c <= dim; ++c)
            face[c * n + i] += change[c];
        }
        forces[k * n + i] = 0.5 * (states[k][0][i] + states[k][1][i]) * rises[k];
      }
    }
  };
  form.dim == 1 ? run(std::integral_constant<unsigned int, 1>())
                : run(std::integral_constant<unsigned int, 2>());
}

void WaterSubcells::add_bed_forces(const unsigned int k, const double courant, Vec *flux,
                                   Vec *record) const
{
  const std::size_t width = power(subcells.side, k);
  const std::size_t size = (subcells.side - 1) * width;
  Vec *const discharge = record + (1 + k) * count;
  Vec *jump = flux + (form.dim + 1) * (count - subcells.n_lines);
  for (std::size_t first = 0; first < count; first += size + width)
    for (std::size_t i = first; i < first + size; ++i)
    {
      const Vec push = courant * std::exchange(*jump++, Vec(0.0));
      discharge[i] -= push;
      discharge[i + width] -= push;
    }
  for (std::size_t i = 0; i < count; ++i)
    discharge[i] -= courant * forces[k * count + i];
}

void WaterSubcells::relax(const Points &centres, const double duration, const double film,
                          Vec *record)
{
  if (form.manning)
    form.roughness(centres, roughness.data());
  // While nothing else is wet, the cell itself sets the scale.
  const Vec thin =
      max(Vec(std::max(film, WaterForm::shallowest)), 1e-6 * largest_magnitude(record, count));
  const Vec per_thin = 1.0 / thin;
  for (std::size_t i = 0; i < count; ++i)
  {
    // Only rounding is cleared, and traces that would slow the arithmetic. A depth that is truly
    // negative fails the sub-step.
    const Vec depth = record[i] =
        select((record[i] > -1e-9 * thin) & (record[i] < 1e-20 * thin), Vec(0.0), record[i]);
    Vec share = min(max(2.0 * depth * per_thin - 1.0, Vec(0.0)), Vec(1.0));
    if (form.manning)
    {
      Vec square(0.0);
      for (std::size_t c = 1; c <= form.dim; ++c)
        square += record[c * count + i] * record[c * count + i];
      share *= WaterForm::share_after(WaterForm::drag(roughness[i], depth, sqrt(square) / depth),
                                      duration);
    }
    for (std::size_t c = 1; c <= form.dim; ++c)
      record[c * count + i] *= share;
  }
}
} // namespace ridg::internal
