#include <ridg/equations/wave_compliance.h>

#include <numeric>

namespace ridg::internal
{
/// On n normal stresses, C has the entry d on its diagonal and o beside it. Its eigenvalue is d +
/// (n - 1) o for their trace, and d - o for the rest.
Compliance::Compliance(const WaveForm &form, const Moduli &moduli) : size(form.names.size())
{
  const auto inverse = [](const double value) { return value > 0 ? 1 / value : 0; };
  std::array<double, max_components> own{};
  double beside = 0;
  for (const auto &[row, column, multiples] : form.entries)
  {
    const double value =
        std::inner_product(moduli.values.begin(), moduli.values.begin() + Moduli::conductivity,
                           multiples.values.begin(), 0.0);
    (row == column ? own[row] : beside) = value;
    is_in_trace[row] = is_in_trace[row] || row != column;
  }
  const auto n = static_cast<double>(std::count(is_in_trace.begin(), is_in_trace.end(), true));
  for (std::size_t c = 0; c < size; ++c)
  {
    diagonal[c] = inverse(is_in_trace[c] ? own[c] - beside : own[c]);
    if (is_in_trace[c])
      of_trace = (inverse(own[c] + (n - 1) * beside) - diagonal[c]) / n;
  }
}

Matrix Compliance::matrix() const
{
  return {size, size, [&](const std::size_t i, const std::size_t j) {
            return (i == j ? diagonal[i] : 0) + (is_in_trace[i] && is_in_trace[j] ? of_trace : 0);
          }};
}
} // namespace ridg::internal
