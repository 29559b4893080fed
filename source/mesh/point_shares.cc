#include <ridg/equations/source_spectrum.h>
#include <ridg/equations/wave_compliance.h>
#include <ridg/mesh/cut_cells.h>
#include <ridg/mesh/point_shares.h>
#include <ridg/mesh/wave_delta.h>
#include <ridg/mesh/widen.h>
#include <ridg/numerics/line_delta.h>

#include <numeric>

namespace ridg::internal
{
namespace
{

/// A WaveDelta is dear to set up in 3D, and more so beyond these degrees. It knows no source
/// that depends on the state.
bool takes_wave_delta(const Space &space, const Problem &problem)
{
  return problem.wave_form && !problem.source_depends_on_state() && space.modes.degree >= 2 &&
         space.modes.degree <= (space.dim() < 3 ? 9U : 5U) &&
         problem.point_sources.locations.size() <= (space.dim() < 3 ? 1024U : 64U);
}

/// The wave number per cell and mode beyond which a line_delta() would filter waves out.
constexpr double most_for_lines = 0.22;

/// A solid's surface waves are slower than its S waves, and steep across the surface.
constexpr double surface_wave_margin = 1.35;

/// Those of a mode of each variable, for an amplitude of 1.
std::vector<PointShare::Term> terms_of(const Box &box, const Matrix &to_rates)
{
  std::vector<PointShare::Term> terms;
  for (unsigned int variable = 0; variable < to_rates.rows(); ++variable)
    for (unsigned int amplitude = 0; amplitude < to_rates.columns(); ++amplitude)
      if (to_rates(variable, amplitude) != 0)
        terms.push_back(
            {amplitude, variable, 0, to_rates(variable, amplitude) / box.cell_volume()});
  return terms;
}

/// Gives a share of one column the rates C b, with the matrices of a rough cell. That is the
/// adjoint of a probe.
void weigh(const Space &space, const WaveForm &form, const MaterialWeights &weights,
           const Moduli &moduli, const Matrix &loads, PointShare &share)
{
  const Matrix delta = share.modes;
  share.modes = Matrix(delta.rows(), Moduli::conductivity);
  share.terms.clear();
  for (unsigned int name = 0; name < Moduli::conductivity; ++name)
  {
    const std::size_t number =
        std::find(weights.names.begin(), weights.names.end(), name) - weights.names.begin();
    share.modes.add(number < weights.names.size() ? weights.rough_matrix(share.cell, number) * delta
                                                  : moduli.values[name] * delta,
                    1.0, 0, name);
    Moduli unit;
    unit.values[name] = 1;
    for (PointShare::Term term : terms_of(space.box(), form.stiffness_matrix(unit) * loads))
    {
      term.column = name;
      share.terms.push_back(term);
    }
  }
}

/// The part of a CutDelta in the plain cells. A share without terms marks its place.
void add_cut_shares(const Space &space, const Problem &problem, const Materials &materials,
                    const std::size_t source, std::vector<PointShare> &shares)
{
  const CutCells::Source &spread = space.cuts->sources.at(source);
  const SourceFit fit{spread.home, 7, spread.wave_number};
  if (const int home = space.mesh->find_owned(spread.home); home != Mesh::no_cell)
    shares.push_back({source, home, true, fit, {}, {}});
  for (const auto &[cell, modes] : spread.in_cells)
  {
    const WaveForm &form = *problem.wave_form;
    const Moduli moduli = materials.varies(cell)
                              ? form.at(space.box().centre(space.mesh->position(cell)))
                              : materials.moduli(form, cell);
    shares.push_back({source, cell, false, fit, modes,
                      terms_of(space.box(), form.stiffness_matrix(moduli) *
                                                loads_of_amplitudes(problem, spread.moduli))});
    if (materials.variation(cell) == Variation::rough)
      weigh(space, form, *materials.weights, moduli, loads_of_amplitudes(problem, spread.moduli),
            shares.back());
  }
}

/// Spreads one source over the cells that this rank owns.
class Spreader
{
public:
  /// Collective.
  Spreader(const Space &space, const Problem &problem, const Materials &materials,
           const std::size_t source)
      : space(space), problem(problem), materials(materials), source(source),
        is_wave(takes_wave_delta(space, problem)),
        vicinity(space, problem, materials, problem.point_sources.locations[source],
                 std::max(delta_reach, is_wave ? WaveDelta::Size(space.modes, 0).reach() : 0)),
        home_box(vicinity.grow(0, 0)), home(vicinity.position(home_box.low)),
        wave_number(
            problem.wave_form
                ? source_wave_number(problem, source,
                                     slowest_crossing(space.box(), home_box.strata.slabs.front()))
                : 0),
        lengths(space.modes, is_solid() ? surface_wave_margin * wave_number : wave_number)
  {
    vicinity.allow_for(wave_number);
    plain_box =
        wave_number > most_for_lines * space.modes.n ? home_box : vicinity.grow(delta_reach, 0);
    box = problem.wave_form ? vicinity.grow(is_wave ? lengths.reach() : delta_reach, lengths.near())
                            : plain_box;
    for (unsigned int k = 0; k < space.dim(); ++k)
      lines.push_back(line_delta(plain_box.place[k], plain_box.size[k], space.modes.degree));
  }

  void add_shares(std::vector<PointShare> &shares) const
  {
    const int cell = owned(home_box.low);
    const bool is_rough = cell != Mesh::no_cell && materials.variation(cell) == Variation::rough;
    if (!is_wave || is_rough || !add_wave_delta(shares))
      add_product_of_lines(shares);
    if (const Moduli &moduli = home_box.strata.slabs.front(); is_rough)
      weigh(space, *problem.wave_form, *materials.weights, moduli,
            loads_of_amplitudes(problem, moduli), shares.back());
  }

private:
  int owned(const Index &index) const { return space.mesh->find_owned(vicinity.position(index)); }

  bool is_solid() const { return home_box.strata.slabs.front().values[Moduli::shear] > 0; }

  /// The static field of a rough source takes about seven cells to come right.
  SourceFit fit(const bool is_smooth) const
  {
    if (!problem.wave_form || space.dim() == 1)
      return {home, delta_reach, wave_number};
    const SourceKind kind = problem.point_sources.kind;

    const bool is_mild = kind == (is_solid() ? SourceKind::force : SourceKind::volume);
    const bool knows_planes =
        box.strata.planes.empty() ||
        (box.strata.is_uniform && (box.interfaces.empty() || !box.strata.conducts()));
    const bool has_room = box.room > lengths.reach() - 0.5;
    // The cells hold other fields at rest too poorly for 2 %, whatever the source's shape.
    const bool is_held =
        space.dim() == 2 && (!is_solid() || (is_mild && box.strata.planes.empty()));
    return {home,
            is_held && (is_mild || (is_smooth && knows_planes && has_room))
                ? WaveDelta::Size(space.modes, 0).reach()
                : 7.0,
            wave_number, box.room < lengths.least_room()};
  }

  void add_product_of_lines(std::vector<PointShare> &shares) const
  {
    const unsigned int m = space.n_components;
    const Moduli &moduli = home_box.strata.slabs.front();
    const Matrix to_rates =
        problem.point_sources.kind == SourceKind::rate
            ? Matrix::identity(m)
            : problem.wave_form->stiffness_matrix(moduli) * loads_of_amplitudes(problem, moduli);
    const SourceFit rough_fit = fit(false);
    const std::vector<PointShare::Term> terms = terms_of(space.box(), to_rates);
    for_each_index(plain_box.size,
                   [&](const Index &offset)
                   {
                     const Index index = plain_box.low + offset;
                     const auto product = [&](const std::size_t i, std::size_t /*column*/)
                     {
                       double value = 1;
                       for (unsigned int k = 0; k < space.dim(); ++k)
                         value *= lines[k](offset[k], space.modes.list[i][k]);
                       return value;
                     };
                     if (owned(index) != Mesh::no_cell)
                       shares.push_back({source, owned(index), vicinity.holds_point(index),
                                         rough_fit, Matrix(space.modes.size(), 1, product), terms});
                   });
  }

  /// False where it does not apply or gains nothing, or the box is too cramped for one that is
  /// smooth.
  bool add_wave_delta(std::vector<PointShare> &shares) const
  {

    bool has_cells = false;
    for_each_index(box.size, [&](const Index &offset)
                   { has_cells = has_cells || owned(box.low + offset) != Mesh::no_cell; });

    if (!has_cells || (box.strata.conducts() && !box.strata.is_uniform) ||
        (space.dim() == 1 && box.interfaces.empty()))
      return false;

    double roughest = 4;
    for (const Matrix &line : lines)
      roughest *= std::inner_product(line.data(), line.data() + line.rows() * line.columns(),
                                     line.data(), 0.0);
    const SourceKind kind = problem.point_sources.kind;
    std::vector<WaveDelta> deltas;
    for (const LocalWaves::Side side : {LocalWaves::forces, LocalWaves::motions})
      if (kind == SourceKind::rate || (kind == SourceKind::force) == (side == LocalWaves::motions))
        if (!(deltas.emplace_back(box, lengths, space, *problem.wave_form, side).roughness <
              roughest))
          return false;

    const Matrix loads = loads_of_amplitudes(problem, box.strata.slabs[box.strata.home]);
    for (const WaveDelta &delta : deltas)
      for (const WaveDelta::Part &part : delta.parts)
        if (const Index index = box.low + part.offset; owned(index) != Mesh::no_cell)
          shares.push_back(share_of(index, part.rates * loads));
    return true;
  }

  /// `rates` has a column of unknowns for each amplitude.
  PointShare share_of(const Index &index, const Matrix &rates) const
  {
    const std::size_t n_modes = space.modes.size();
    std::vector<PointShare::Term> terms;
    for (unsigned int amplitude = 0; amplitude < space.n_components; ++amplitude)
      for (unsigned int c = 0; c < space.n_components; ++c)
        if (rates.block(c * n_modes, amplitude, n_modes, 1).max_norm() > 0)
          terms.push_back({amplitude, c, static_cast<unsigned int>(terms.size()), 1});
    const Matrix modes(n_modes, terms.size(),
                       [&](const std::size_t i, const std::size_t j)
                       { return rates(terms[j].variable * n_modes + i, terms[j].amplitude); });
    return {source, owned(index), vicinity.holds_point(index), fit(true), modes, terms};
  }

  const Space &space;
  const Problem &problem;
  const Materials &materials;
  std::size_t source;
  bool is_wave;
  SourceVicinity vicinity;
  SourceBox home_box; ///< of one cell
  Index home;
  double wave_number;
  WaveDelta::Size lengths;
  SourceBox plain_box; ///< which crosses no interface, and for short waves is one cell
  SourceBox box;
  std::vector<Matrix> lines;
};
} // namespace

void PointShare::add_rates(const Vec *amplitudes, const std::size_t stride, const unsigned int lane,
                           Vec *rates) const
{
  for (const Term &term : terms)
  {
    const double rate =
        term.factor * as_doubles(&amplitudes[term.amplitude * stride])[source % n_lanes];
    for (std::size_t i = 0; i < modes.rows() && rate != 0; ++i)
      as_doubles(&rates[term.variable * modes.rows() + i])[lane] += rate * modes(i, term.column);
  }
}

Matrix loads_of_amplitudes(const Problem &problem, const Moduli &moduli)
{
  return problem.point_sources.needs_material() ? Matrix::identity(problem.n_components())
                                                : Compliance(*problem.wave_form, moduli).matrix();
}

double slowest_crossing(const Box &box, const Moduli &moduli)
{
  double size = 0;
  for (unsigned int k = 0; k < box.dim; ++k)
    size = std::max(size, box.cell_size(k));
  const Moduli::Name modulus =
      moduli.values[Moduli::shear] > 0 && box.dim > 1 ? Moduli::shear : Moduli::normal;
  return size / std::sqrt(moduli.values[modulus] * moduli.values[Moduli::mobility]);
}

std::vector<PointShare> point_shares(const Space &space, const Problem &problem,
                                     const Materials &materials)
{
  std::vector<PointShare> shares;
  for (std::size_t source = 0; source < problem.point_sources.locations.size(); ++source)
    if (space.cuts && space.cuts->sources.count(source) > 0)
      add_cut_shares(space, problem, materials, source, shares);
    else
      Spreader(space, problem, materials, source).add_shares(shares);
  return shares;
}

CellFlags near_shares(const Mesh &mesh, const std::vector<PointShare> &shares,
                      const unsigned int n_rings, const unsigned int margin)
{
  CellFlags flags(mesh.n_local());
  for (const PointShare &share : shares)
    if (share.is_central)
      flags[share.cell] = 1;
  widen(mesh, flags, n_rings - margin);
  for (const PointShare &share : shares)
    flags[share.cell] = 1;
  widen(mesh, flags, margin);
  return flags;
}
} // namespace ridg::internal
