#include <ridg/mesh/cut_cells.h>

#include <ridg/equations/source_spectrum.h>
#include <ridg/mesh/cut_delta.h>
#include <ridg/mesh/element_material.h>
#include <ridg/mesh/element_taming.h>
#include <ridg/mesh/point_shares.h>
#include <ridg/mesh/wave_features.h>

#include <algorithm>
#include <ridg/base/errors.h>
#include <utility>

namespace ridg::internal
{
namespace
{
/// With its points in cells from the box's lower corner.
PointRule from_cell(PointRule rule, const Index &cell)
{
  for (Coordinates &point : rule.points)
    for (unsigned int k = 0; k < max_dimension; ++k)
      point[k] += cell[k];
  return rule;
}

/// Rows that take values, times the roots of the weights, to the "points" of a contact. On a plane
/// the flux is a polynomial, so that orthonormal ones serve as well as all points. Otherwise it is
/// empty.
Matrix reduction_on(const Modes &modes, const PointRule &rule)
{
  const Coordinates &first = rule.normals.front();
  const auto is_parallel = [&](const Coordinates &normal)
  { return std::hypot(normal[0] - first[0], normal[1] - first[1], normal[2] - first[2]) < 1e-8; };
  const auto k = static_cast<unsigned int>(std::max_element(first.begin(), first.end(),
                                                            [](const double a, const double b)
                                                            { return std::abs(a) < std::abs(b); }) -
                                           first.begin());
  const bool is_slanted = std::abs(first[k]) < 1 - 1e-15;
  if (modes.dim == 1 || !std::all_of(rule.normals.begin(), rule.normals.end(), is_parallel) ||
      (is_slanted && modes.basis == Basis::Q))
    return {};
  const Modes flat(modes.dim - 1, modes.degree, modes.basis);
  if (n_vectors(rule.points.size()) <= n_vectors(flat.size()))
    return {};
  PointRule projected = rule;
  for (Coordinates &point : projected.points)
    std::rotate(point.begin() + k, point.begin() + k + 1, point.end());
  return with_root_weights(ElementBasis(flat, projected).values_at(projected.points), rule.weights)
      .transposed();
}

std::vector<double> flat_moduli(const std::vector<Moduli> &list)
{
  std::vector<double> values;
  for (const Moduli &each : list)
    values.insert(values.end(), each.values.begin(), each.values.end());
  return values;
}
} // namespace

CutCells::CutCells(const Space &space, const Problem &problem, CutGeometry given)
    : modes(space.modes), geometry(std::move(given)), owners(geometry.elements.size()),
      local(owners.size(), -1), moduli(owners.size()), is_cut(space.mesh->n_local()),
      record_size(space.dofs_per_cell() * (problem.has_layers() ? 1 + space.dim() : 1)),
      first_unknown(space.dofs_per_cell() * space.mesh->n_local()), n_components(space.n_components)
{
  for (const auto &entry : geometry.cells)
    if (const Index position = unflatten(entry.first, space.box().cells); geometry.is_cut(position))
    {
      ++n_cut_cells;
      if (const int cell = space.mesh->find(position); cell != Mesh::no_cell)
        is_cut[cell] = 1;
    }
  make_elements(space, problem);
  make_facets(space, problem);
  for (const CutElement &element : elements)
    speed = std::max(speed, element.speed);
  speed = space.communicator().max(speed);
  space.communicator().together(
      [&]
      {
        for (CutElement &element : elements)
        {
          element.taming = tame(modes, space.box(), element, speed);
          if (!std::isfinite(element.taming.stiffness))
            throw InputError(
                "the surface near " + space.box().describe(space.mesh->position(element.home)) +
                " is too ragged to cut the cell. Use more cells, or set Mesh/Cut cells = false.");
          stiffness = std::max(stiffness, element.taming.stiffness);
          if (element.taming.is_spoilt && element.root_volume > 1e-3)
            spoilt.push_back(space.mesh->position(element.home));
        }
      });
  stiffness = space.communicator().max(stiffness);
  space.communicator().together(
      [&]
      {
        for (std::size_t number = 0; number < problem.point_sources.locations.size(); ++number)
          spread_source(space, problem, number);
      });
  geometry.contacts = std::vector<CutGeometry::Contact>();
  for (CutGeometry::Piece &piece : geometry.pieces)
    piece.n_points = std::exchange(piece.rule, {}).points.size();
}

void CutCells::make_elements(const Space &space, const Problem &problem)
{
  const Communicator &ranks = space.communicator();
  std::vector<double> owner(owners.size());
  ranks.together(
      [&]
      {
        for (int number = 0; number < static_cast<int>(owners.size()); ++number)
        {
          const int home =
              space.mesh->find_owned(geometry.pieces[geometry.elements[number].front()].cell);
          if (home == Mesh::no_cell)
            continue;
          PointRule rule;
          for (const int piece : geometry.elements[number])
            rule.append(from_cell(geometry.pieces[piece].rule, geometry.pieces[piece].cell));
          local[number] = static_cast<int>(elements.size());
          owner[number] = ranks.rank();
          elements.push_back(
              {number, home, rule, ElementBasis(modes, rule), std::sqrt(rule.sum())});
          set_material(elements.back(), geometry, *problem.wave_form);
          moduli[number] = elements.back().moduli;
        }
      });
  ranks.sum(owner);
  std::copy(owner.begin(), owner.end(), owners.begin());
  std::vector<double> values = flat_moduli(moduli);
  ranks.sum(values);
  for (std::size_t number = 0; number < moduli.size(); ++number)
    std::copy_n(&values[number * Moduli::n_names], Moduli::n_names, moduli[number].values.begin());
}

void CutCells::spread_source(const Space &space, const Problem &problem, const std::size_t number)
{
  const Coordinates place = place_of(problem.point_sources.locations[number]);
  if (!CutDelta::is_needed(geometry, place))
    return;
  const int first = geometry.pieces_around(place, 0).front();
  if (geometry.pieces[first].is_solid)
    return;
  const Moduli own =
      moduli_in(geometry, geometry.pieces[first].outcome, *problem.wave_form, {place}).front();
  Source &source =
      sources[number] = {geometry.pieces[first].cell, own,
                         source_wave_number(problem, number, slowest_crossing(space.box(), own))};
  for (auto &[piece, rule] : CutDelta(geometry, modes, place, source.wave_number).parts)
  {
    const Index &position = geometry.pieces[piece].cell;
    const int element = geometry.pieces[piece].element;
    const int target = element >= 0 ? local[element] : space.mesh->find_owned(position);
    if (target < 0)
      continue;
    const Matrix values = element >= 0
                              ? elements[target].basis.values_at(rule.points)
                              : modes.values_at(from_cell(rule, Index{} - position).points);
    const Matrix weights(rule.weights.size(), 1,
                         [&given = rule.weights](const std::size_t i, std::size_t /*column*/)
                         { return given[i]; });
    (element >= 0 ? source.in_elements : source.in_cells)
        .try_emplace(target, modes.size(), 1)
        .first->second.add(values.transposed() * weights);
  }
}

std::vector<Index> CutCells::face_modes(const unsigned int k) const
{
  std::vector<Index> result;
  std::copy_if(modes.list.begin(), modes.list.end(), std::back_inserter(result),
               [&](const Index &mode) { return mode[k] == 0; });
  return result;
}

void CutCells::make_facets(const Space &space, const Problem &problem)
{
  // The first contact on a plain cell's face becomes its link, and so those that are mere rounding
  // come last.
  std::vector<std::pair<double, std::size_t>> order;
  for (std::size_t number = 0; number < geometry.contacts.size(); ++number)
    order.emplace_back(geometry.contacts[number].area() *
                                   geometry.surfaces.box.cell_size(
                                       std::max(geometry.contacts[number].direction, 0)) >
                               1e-9
                           ? 0
                           : 1,
                       number);
  std::sort(order.begin(), order.end());
  std::map<std::pair<int, unsigned int>, std::size_t> link_numbers;
  for (const auto &entry : order)
    for (const unsigned int side : {0, 1})
      add_facet(problem, entry.second, side, link_numbers);

  std::vector<double> ranks(links.size());
  for (std::size_t i = 0; i < links.size(); ++i)
    if ((links[i].cell = space.mesh->find_owned(links[i].position)) != Mesh::no_cell)
      ranks[i] = space.communicator().rank();
  space.communicator().sum(ranks);
  for (std::size_t i = 0; i < links.size(); ++i)
    links[i].rank = static_cast<int>(ranks[i]);
}

void CutCells::add_facet(const Problem &problem, const std::size_t number, const unsigned int side,
                         std::map<std::pair<int, unsigned int>, std::size_t> &link_numbers)
{
  const Box &box = geometry.surfaces.box;
  const CutGeometry::Contact &contact = geometry.contacts[number];
  const int other_number = contact.pieces[1 - side];
  if (contact.pieces[side] == CutGeometry::none ||
      geometry.pieces[contact.pieces[side]].element == CutGeometry::none)
    return;
  const CutGeometry::Piece &own = geometry.pieces[contact.pieces[side]];
  const CutGeometry::Piece &other =
      other_number == CutGeometry::none ? own : geometry.pieces[other_number];
  const int face = contact.direction < 0 ? -1 : 2 * contact.direction + (side == 0 ? 1 : 0);
  CutFacet facet{CutFacet::Beyond::element, number, side == 0, face, other.element, other.cell};
  if (other_number == CutGeometry::none || other.is_solid)
  {
    facet.beyond = CutFacet::Beyond::boundary;
    facet.element = -1;
    facet.kind = other.is_solid ? problem.solid_surface : problem.boundary(face, own.cell);
    facet.data_sign = facet.kind == Boundary::inflow ? 1 : 0;
  }
  else if (other.element == CutGeometry::none)
  {
    facet.beyond = CutFacet::Beyond::plain_cell;
    facet.key = links.size();
    if (!link_numbers.try_emplace({other_number, face}, links.size()).second)
      return;
    links.push_back({other.cell, opposite(face), own.element});
  }
  else if (other.element == own.element && !contact.wraps)
    return;
  else
    facet.moduli = moduli[other.element];
  if (local[own.element] < 0)
    return;
  // Within a step, the layers hold only what differs from the incident wave.
  if (const bool is_inside = is_in_layer(box, problem, own.cell);
      problem.incident_wave && facet.beyond != CutFacet::Beyond::boundary &&
      is_inside != is_in_layer(box, problem, other.cell))
    facet.data_sign = is_inside ? -1 : 1;

  const Index below = face >= 0 && side == 1 ? own.cell + face_offset(face) : own.cell;
  if (facet.beyond != CutFacet::Beyond::plain_cell)
    return add_traces(elements[local[own.element]], facet, from_cell(contact.rule, below),
                      reduction_on(modes, contact.rule));
  const auto k = static_cast<unsigned int>(contact.direction);
  PointRule whole = partition_cube(box.dim - 1, {}, modes.n + 1).parts[0];
  for (Coordinates &point : whole.points)
    point = off_plane(point, k, 1);
  const Matrix values = with_root_weights(modes.values_at(whole.points), whole.weights);
  const std::vector<Index> kept = face_modes(k);
  whole.normals.assign(whole.points.size(), contact.rule.normals.front());
  for (double &weight : whole.weights)
    weight /= box.cell_size(k);
  add_traces(elements[local[own.element]], facet, from_cell(whole, below),
             Matrix(kept.size(), values.rows(),
                    [&](const std::size_t i, const std::size_t j)
                    { return values(j, modes.find(kept[i])); }));
}

void CutCells::add_traces(CutElement &element, CutFacet facet, const PointRule &rule,
                          const Matrix &reduction) const
{
  const bool is_reduced = reduction.rows() > 0;
  Matrix traces = with_root_weights(element.basis.values_at(rule.points), rule.weights);
  if (is_reduced)
    traces = reduction * traces;
  if (facet.data_sign != 0)
  {
    facet.data_points = rule.points;
    facet.from_data = with_root_weights(is_reduced ? reduction.transposed()
                                                   : Matrix::identity(rule.points.size()),
                                        rule.weights)
                          .transposed();
  }
  facet.first = element.normals.size() / modes.dim;
  facet.count = n_vectors(traces.rows());
  element.traces.resize((facet.first + facet.count) * modes.size(), Vec(0.0));
  element.normals.resize((facet.first + facet.count) * modes.dim, Vec(0.0));
  for (std::size_t i = 0; i < traces.rows(); ++i)
  {
    const std::size_t vector = facet.first + i / n_lanes;
    for (std::size_t j = 0; j < modes.size(); ++j)
      as_doubles(&element.traces[vector * modes.size() + j])[i % n_lanes] = traces(i, j);
    for (unsigned int k = 0; k < modes.dim; ++k)
      as_doubles(&element.normals[vector * modes.dim + k])[i % n_lanes] =
          (facet.is_below ? 1 : -1) * rule.normals[is_reduced ? 0 : i][k];
  }
  element.facets.push_back(std::move(facet));
}

Matrix CutCells::unknowns_of(const std::size_t element, const State &state) const
{
  Matrix unknowns(modes.size(), n_components);
  std::copy_n(&state[start(element)], modes.size() * n_components, unknowns.data());
  return unknowns;
}

Coordinates CutCells::place_of(const Coordinates &point) const
{
  const Box &box = geometry.surfaces.box;
  Coordinates place{};
  for (unsigned int k = 0; k < box.dim; ++k)
    place[k] = (point[k] - box.lower[k]) / box.cell_size(k);
  return place;
}

int CutCells::element_at(const Coordinates &point) const
{
  const int piece = geometry.piece_at(place_of(point));
  return piece == CutGeometry::none ? -1 : geometry.pieces[piece].element;
}

bool CutCells::is_in_solid(const Coordinates &point) const
{
  const int piece = geometry.piece_at(place_of(point));
  return piece != CutGeometry::none && geometry.pieces[piece].is_solid;
}

std::vector<unsigned int> plain_cells(const Space &space, const unsigned int end)
{
  std::vector<unsigned int> cells;
  for (unsigned int cell = 0; cell < end; ++cell)
    if (!is_cut(space, static_cast<int>(cell)))
      cells.push_back(cell);
  return cells;
}
} // namespace ridg::internal
