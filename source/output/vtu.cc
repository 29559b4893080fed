#include <fmt/format.h>
#include <ridg/base/text.h>
#include <ridg/equations/wave_system.h>
#include <ridg/mesh/patch.h>
#include <ridg/mesh/wall_cells.h>
#include <ridg/output/vtu.h>

namespace ridg::internal
{
namespace
{
const char *real_type(const bool is_double)
{
  return is_double ? "Float64" : "Float32";
}

void add_real(VtkArray &array, const double value, const bool is_double)
{
  if (is_double)
    array.add(value);
  else
    array.add(static_cast<float>(value));
}

bool exceeds_single_range(const double size)
{
  return size > 1e30 || (size > 0 && size < 1e-30);
}

std::string document(const std::string &type, const double time, const std::string &content)
{
  return fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="{0}" version="0.1" compressor="vtkZLibDataCompressor" byte_order="LittleEndian">
<{0}>
<FieldData>
<DataArray type="Float64" Name="TIME" NumberOfTuples="1" format="ascii">{1}</DataArray>
</FieldData>
)",
                     type, time) +
         content + "</" + type + ">\n</VTKFile>\n";
}
} // namespace

VtuFormatter::VtuFormatter(std::vector<FramePart> levels, FrameContents given)
    : parts(std::move(levels)), space(parts.back().space), problem(parts.front().problem),
      contents(std::move(given)), subcells(space),
      of_polynomial(space.dim(), static_cast<int>(contents.subdivisions), true),
      of_subcells(space.dim(), contents.marks_limited_cells ? Subcells::side_of(space.modes) : 1,
                  false)
{
  // Single precision must place a point to a thousandth of the spacing.
  for (unsigned int k = 0; k < space.dim(); ++k)
  {
    const double reach = std::max(std::abs(space.box().lower[k]), std::abs(space.box().upper[k]));
    has_double_points = has_double_points ||
                        reach > 1e4 * space.box().cell_size(k) / contents.subdivisions ||
                        exceeds_single_range(reach);
  }

  std::vector<std::string> taken(contents.marks_limited_cells ? 1 : 0, "limited");
  if (problem.has_levels())
    taken.emplace_back("level");
  const std::vector<std::string> names =
      distinct_names(problem.component_names, taken, "_variable");
  taken.insert(taken.end(), names.begin(), names.end());
  for (unsigned int c = 0; c < names.size();
       c += quantities.back().is_vector ? problem.vector_size : 1)
  {
    const bool is_vector = std::count(problem.vectors.begin(), problem.vectors.end(), c) > 0;
    quantities.push_back(
        {is_vector
             ? distinct_names({names[c].substr(0, names[c].rfind('_'))}, taken, "_vector").front()
             : names[c],
         c, is_vector});
    taken.push_back(quantities.back().name);
  }

  if (problem.has_materials())
    for (std::size_t p = 0; p < problem.wave_form->properties.size(); ++p)
      if (auto [name, field] = problem.wave_form->properties[p];
          field.depends_on_space && (p == 0 || name != problem.wave_form->properties[p - 1].first))
      {
        std::transform(name.begin(), name.end(), name.begin(),
                       [](const unsigned char letter)
                       { return letter == ' ' ? '_' : std::tolower(letter); });
        properties.emplace_back(name, p);
      }
  for (const FramePart &part : parts)
    for (std::size_t e = 0; part.space.cuts && e < part.space.cuts->elements.size(); ++e)
      for (const int piece :
           part.space.cuts->geometry.elements[part.space.cuts->elements[e].number])
        of_pieces.try_emplace(piece, part.space.cuts->geometry, piece,
                              static_cast<int>(contents.subdivisions));
  for (const FramePart &part : parts)
    for (unsigned int cell = 0; cell < part.space.mesh->n_owned(); ++cell)
      if (const WallCell *const wall = wall_in(part.space, cell))
        of_walls.try_emplace(wall, *part.space.walls->geometry, *wall);
  std::vector<Coordinates> points = of_polynomial.points;
  points.resize(of_polynomial.count * n_lanes);
  evaluation = BlockProduct(points.size(), {{space.modes.values_at(points)}});
  for (std::uint32_t c = 0; c < space.n_components; ++c)
    components.insert(components.end(), {c, c});
  choose_precision();
}

void VtuFormatter::choose_precision()
{
  const FramePart &whole = parts.front();
  std::vector<double> sizes(space.n_components);
  for (std::size_t first = 0, end = whole.space.mesh->n_owned(); first < end; first += n_lanes)
  {
    PointState means = cell_means(whole.space, whole.solution.state, consecutive(first, end, 1));
    problem.to_physical(1, means.data());
    for (std::size_t c = 0; c < sizes.size(); ++c)
      sizes[c] = std::max(sizes[c], largest_lane(abs(means[c])));
  }
  space.communicator().max(sizes);
  has_double_values = std::any_of(sizes.begin(), sizes.end(), exceeds_single_range);
}

std::vector<VtkArray> VtuFormatter::make_arrays() const
{
  std::vector<VtkArray> arrays;
  for (const Quantity &quantity : quantities)
    arrays.emplace_back(quantity.name, real_type(has_double_values), quantity.is_vector ? 3 : 1);
  for (const auto &property : properties)
    arrays.emplace_back(property.first, real_type(has_double_values));
  for (const std::vector<std::string> *names :
       {&problem.derived_names, &parts.front().diagnostics.tracked_names})
    for (const std::string &name : *names)
      arrays.emplace_back(name, real_type(has_double_values));
  if (contents.exact)
    for (std::size_t c = 0; c < problem.n_named(); ++c)
      arrays.emplace_back(distinct_names({"exact_" + problem.component_names[c]},
                                         problem.component_names, "_solution")
                              .front(),
                          real_type(has_double_values));
  if (problem.has_levels())
    arrays.emplace_back("level", real_type(false));
  if (contents.marks_limited_cells)
    arrays.emplace_back("limited", real_type(false));
  // An integral over a short time can be too small for single precision.
  for (std::size_t part = 0; part < n_complex_parts(); ++part)
    for (const Quantity &quantity : quantities)
      arrays.emplace_back(fmt::format("{}_{}_{}", part % 2 == 0 ? "real" : "imaginary",
                                      1 + part / 2, quantity.name),
                          real_type(true), quantity.is_vector ? 3 : 1);
  return arrays;
}

VtkArray VtuFormatter::make_points() const
{
  return {"Points", real_type(has_double_points), 3};
}

std::vector<VtuFormatter::Shown> VtuFormatter::all_shown() const
{
  std::vector<Shown> all;
  for (const FramePart &part : parts)
  {
    const Space &own = part.space;
    for (const unsigned int cell : plain_cells(own, own.mesh->n_owned()))
      if (const WallCell *const wall = wall_in(own, cell))
        all.push_back({&part, own.mesh->position(cell), &of_walls.at(wall), cell});
      else if (own.is_active(cell))
        all.push_back({&part, own.mesh->position(cell),
                       part.solution.subcells(cell) != nullptr ? &of_subcells : &of_polynomial,
                       cell});
    if (!own.cuts)
      continue;
    for (const auto &[number, drawing] : of_pieces)
      if (const CutGeometry::Piece &piece = own.cuts->geometry.pieces[number]; drawing.count > 0)
        all.push_back({&part, piece.cell, &drawing,
                       static_cast<std::size_t>(own.cuts->local[piece.element]), number});
  }
  return all;
}

void VtuFormatter::evaluate(const Shown &shown, const Solution &solution,
                            std::vector<Vec> &values) const
{
  const auto &[points, corners, count, owners] = *shown.drawing;
  const std::size_t cell = shown.cell;
  values.assign(space.n_components * count, Vec(0.0));
  if (shown.piece != CutGeometry::none)
  {
    std::vector<Coordinates> places = points;
    for (Coordinates &place : places)
      for (unsigned int k = 0; k < space.dim(); ++k)
        place[k] += shown.position[k];

    const CutCells &cuts = *shown.part->space.cuts;
    const Matrix found =
        cuts.elements[cell].basis.values_at(places) * cuts.unknowns_of(cell, solution.state);
    for (std::size_t c = 0; c < space.n_components; ++c)
      std::copy_n(&found(0, c), points.size(), as_doubles(&values[c * count]));
  }
  else if (const double *const record = solution.subcells(cell))
    for (std::size_t c = 0; c < space.n_components; ++c)
      for (std::size_t i = 0; i < count * n_lanes; ++i)
        as_doubles(&values[c * count])[i] =
            record[c * subcells.count + owners[std::min(i, points.size() - 1)]];
  else
  {
    const BlockProduct::Records source{&solution.state[cell * space.dofs_per_cell()],
                                       space.modes.size()};
    evaluation.apply(&source, components.data(), space.n_components,
                     {as_doubles(values.data()), count * n_lanes});
  }
}

void VtuFormatter::add_quantities(const Drawing &drawing, const std::vector<Vec> &values,
                                  const bool is_double, VtkArray *arrays) const
{
  for (const Quantity &quantity : quantities)
  {
    for (std::size_t point = 0; point < drawing.points.size(); ++point)
      for (unsigned int k = 0; k < (quantity.is_vector ? 3 : 1); ++k)
        add_real(*arrays,
                 k < problem.vector_size
                     ? as_doubles(&values[(quantity.first + k) * drawing.count])[point]
                     : 0,
                 is_double);
    ++arrays;
  }
}

/// A point on a face shows the value of its own cell.
void VtuFormatter::add_field(const Shown &shown, const Field &field, const std::size_t first,
                             const std::size_t n_values, const double time, VtkArray *arrays) const
{
  const auto &[points, corners, count, owners] = *shown.drawing;
  std::vector<Vec> rows((n_position_rows + field.size) * count, Vec(0.0));
  for (unsigned int k = 0; k < space.dim(); ++k)
    for (std::size_t i = 0; i < count * n_lanes; ++i)
      as_doubles(&rows[k * count])[i] = shown.part->space.box().coordinate(
          k, shown.position[k] + std::clamp(points[i % points.size()][k], 1e-5, 1 - 1e-5));
  std::fill_n(&rows[time_row * count], count, Vec(time));
  field(count, {rows.data(), count}, &rows[n_position_rows * count]);
  for (std::size_t v = 0; v < n_values; ++v)
    for (std::size_t i = 0; i < points.size(); ++i)
      add_real(arrays[v], as_doubles(&rows[(n_position_rows + first + v) * count])[i],
               has_double_values);
}

void VtuFormatter::add_law_quantities(const Shown &cell, const Vec *conserved,
                                      VtkArray *arrays) const
{
  const Drawing &shown = *cell.drawing;
  const Diagnostics &diagnostics = cell.part->diagnostics;
  std::vector<Vec> derived(problem.derived_names.size() * shown.count);
  problem.law().derive(shown.count, conserved, derived.data());
  for (std::size_t first = 0; first < derived.size(); first += shown.count, ++arrays)
    for (std::size_t i = 0; i < shown.points.size(); ++i)
      add_real(*arrays, as_doubles(&derived[first])[i], has_double_values);

  for (std::size_t quantity = 0; quantity < diagnostics.tracked_names.size(); ++quantity)
    for (std::size_t i = 0; i < shown.points.size(); ++i)
    {
      const std::size_t subcell =
          shown.owners.empty() ? subcells.find(shown.points[i]) : shown.owners[i];
      add_real(arrays[quantity],
               diagnostics.shown(quantity, cell.cell, subcell, as_doubles(conserved) + i,
                                 shown.count * n_lanes),
               has_double_values);
    }
}

/// The start of a piece, with its points and cells.
std::string VtuFormatter::geometry(const std::vector<Shown> &all) const
{
  // VTK's lines, quadrilaterals and hexahedra.
  const std::array<std::uint8_t, max_dimension> types{3, 9, 12};
  const unsigned int n_corners = power(2, space.dim());
  std::uint64_t n_entries = 0;
  for (const Shown &shown : all)
    n_entries += shown.drawing->corners.size();
  const bool is_long = n_entries > std::numeric_limits<std::int32_t>::max();
  const auto add_index = [&](VtkArray &array, const std::uint64_t index)
  { is_long ? array.add(index) : array.add(static_cast<std::uint32_t>(index)); };

  VtkArray points = make_points();
  VtkArray connectivity("connectivity", is_long ? "Int64" : "Int32");
  VtkArray offsets("offsets", is_long ? "Int64" : "Int32");
  VtkArray kinds("types", "UInt8");
  std::uint64_t n_points = 0;
  for (const Shown &shown : all)
  {
    for (const std::uint32_t corner : shown.drawing->corners)
      add_index(connectivity, n_points + corner);
    for (const Coordinates &point : shown.drawing->points)
      for (unsigned int k = 0; k < max_dimension; ++k)
        add_real(points,
                 k < space.dim()
                     ? shown.part->space.box().coordinate(k, shown.position[k] + point[k])
                     : 0,
                 has_double_points);
    n_points += shown.drawing->points.size();
  }
  for (std::uint64_t offset = n_corners; offset <= n_entries; offset += n_corners)
  {
    add_index(offsets, offset);
    kinds.add(types[space.dim() - 1]);
  }
  return fmt::format("<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>\n", n_points,
                     n_entries / n_corners) +
         points.finish() + "</Points>\n<Cells>\n" + connectivity.finish() + offsets.finish() +
         kinds.finish() + "</Cells>\n";
}

std::string VtuFormatter::piece(const double time, const bool has_cells) const
{
  std::vector<VtkArray> arrays = make_arrays();
  std::vector<Vec> values;
  const std::vector<Shown> all = has_cells ? all_shown() : std::vector<Shown>();
  const std::size_t first_complex = arrays.size() - n_complex_parts() * quantities.size();
  const std::size_t end =
      first_complex - (contents.marks_limited_cells ? 1 : 0) - (problem.has_levels() ? 1 : 0);
  for (const Shown &shown : all)
  {
    const auto &[points, corners, count, owners] = *shown.drawing;
    for (std::size_t part = 0; part < n_complex_parts(); ++part)
    {
      evaluate(shown, {(*shown.part->complex_fields)[part]}, values);
      add_quantities(*shown.drawing, values, true,
                     &arrays[first_complex + part * quantities.size()]);
    }
    evaluate(shown, shown.part->solution, values);
    add_law_quantities(shown, values.data(), arrays.data() + quantities.size() + properties.size());
    problem.to_physical(count, values.data());
    for (std::size_t p = 0; p < properties.size(); ++p)
      if (const std::size_t number = properties[p].second; shown.piece == CutGeometry::none)
        add_field(shown, problem.wave_form->properties[number].second, 0, 1, 0,
                  &arrays[quantities.size() + p]);
      else
        add_field(shown,
                  Field(shown.part->space.cuts->geometry.surfaces.branches.known_values(
                      shown.part->space.cuts->geometry.pieces[shown.piece].outcome)),
                  1 + number, 1, 0, &arrays[quantities.size() + p]);
    if (contents.exact)
      add_field(shown, contents.exact, 0, problem.n_named(), time,
                &arrays[end - problem.n_named()]);
    add_quantities(*shown.drawing, values, has_double_values, arrays.data());
    for (std::size_t point = 0; point < points.size(); ++point)
    {
      if (problem.has_levels())
        add_real(arrays[end], shown.part->problem.level, false);
      if (contents.marks_limited_cells)
        add_real(arrays[first_complex - 1], owners.empty() ? 0 : 1, false);
    }
  }
  std::string text = geometry(all) + "<PointData>\n";
  for (VtkArray &array : arrays)
    text += array.finish();
  return document("UnstructuredGrid", time, text += "</PointData>\n</Piece>\n");
}

std::string VtuFormatter::index(const std::vector<std::string> &pieces, const double time) const
{
  std::string text = "<PPointData>\n";
  for (const VtkArray &array : make_arrays())
    text += array.declaration();
  text += "</PPointData>\n<PPoints>\n" + make_points().declaration() + "</PPoints>\n";
  for (const std::string &name : pieces)
    text += "<Piece Source=\"" + name + "\"/>\n";
  return document("PUnstructuredGrid", time, text);
}
} // namespace ridg::internal
