#include <ridg/levels/datum_transfer.h>

namespace ridg::internal
{
namespace
{
/// A datum that varies by less than this share of the depth lies under a lake.
constexpr double deep_share = 0.1;

Vec weight_from(const Vec &product, const Vec &square)
{
  return select(square > Vec(0.0), min(max(1.0 - product / square, Vec(0.0)), Vec(1.0)), Vec(1.0));
}

Vec lesser_slope(const Vec &a, const Vec &b)
{
  return select(a * b > Vec(0.0), select(abs(a) < abs(b), a, b), Vec(0.0));
}
} // namespace

Vec datum_weight(const Vec *first, const Vec *datum, const std::size_t n_modes)
{
  Vec product(0.0);
  Vec square = deep_share * deep_share * first[0] * first[0];
  for (std::size_t i = 1; i < n_modes; ++i)
  {
    product += (first[i] + datum[i]) * datum[i];
    square += datum[i] * datum[i];
  }
  return weight_from(product, square);
}

DatumSubcells::DatumSubcells(const ChildMaps &maps, const unsigned int dim,
                             const std::size_t n_components)
    : maps(maps), dim(dim), count(maps.subcells.count), datum((n_components - 1) * count),
      is_filled(count), weight(1.0), values(datum)
{
  slopes.fill(values);
}

void DatumSubcells::find_weight()
{
  Vec product(0.0);
  Vec square(0.0);
  for (std::size_t k = 0, stride = 1; k < dim; ++k, stride *= maps.subcells.side)
    for (std::size_t i = 0; i < count; ++i)
    {
      if (i / stride % maps.subcells.side == 0)
        continue;
      const Vec both = is_filled[i] * is_filled[i - stride];
      const Vec rise = parent[datum + i] - parent[datum + i - stride];
      const Vec depth = deep_share * min(parent[i], parent[i - stride]);
      product += both * (parent[i] - parent[i - stride] + rise) * rise;
      square += both * (rise * rise + depth * depth);
    }
  weight = weight_from(product, square);
}

/// A subcell at an end takes the slope of the one beside it.
void DatumSubcells::find_slopes()
{
  const std::size_t side = maps.subcells.side;
  for (std::size_t k = 0, stride = 1; k < dim; ++k, stride *= side)
    for (std::size_t i = 0; i < count; ++i)
    {
      const std::size_t place = i / stride % side;
      const std::size_t middle = place == 0 ? i + stride : (place + 1 == side ? i - stride : i);
      const Vec all_three =
          is_filled[middle - stride] * is_filled[middle] * is_filled[middle + stride];
      for (std::size_t start = 0; start < datum; start += count)
      {
        const Vec *const own = &values[start + middle];
        slopes[k][start + i] = all_three * lesser_slope(*own - *(own - stride), own[stride] - *own);
      }
    }
}

void DatumSubcells::load(const Vec *parent_record, const double vacuum)
{
  parent = parent_record;
  for (std::size_t i = 0; i < count; ++i)
    is_filled[i] = select(parent[i] > Vec(vacuum), Vec(1.0), Vec(0.0));
  find_weight();
  for (std::size_t i = 0; i < count; ++i)
  {
    values[i] = parent[i] + weight * parent[datum + i];
    for (std::size_t j = count + i; j < datum; j += count)
      values[j] = select(is_filled[i] > Vec(0.0), parent[j] / parent[i], Vec(0.0));
  }
  find_slopes();
}

void DatumSubcells::write(const unsigned int child, const Mask &takes_all, Vec *record) const
{
  const Index side = unflatten(child, cube(dim, 2));
  for (std::size_t i = 0; i < count; ++i)
  {
    const std::size_t above = maps.parent_subcells[child][i];
    const Index subcell = unflatten(i, maps.subcells.extent);
    const auto value = [&](const std::size_t start)
    {
      Vec sum = values[start + above];
      for (unsigned int k = 0; k < dim; ++k)
        sum += ((side[k] * maps.subcells.side + subcell[k]) % 2 == 0 ? -0.25 : 0.25) *
               slopes[k][start + above];
      return sum;
    };
    const Mask has_level = is_filled[above] > Vec(0.0);
    const Vec first =
        max(select(has_level, value(0) - weight * record[datum + i], parent[above]), Vec(0.0));
    for (std::size_t start = 0; start < datum; start += count)
      record[start + i] = select(has_level | takes_all, start == 0 ? first : first * value(start),
                                 record[start + i]);
  }
}
} // namespace ridg::internal
