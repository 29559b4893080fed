#pragma once

#include <ridg/integrators/stencil/region_line.h>
#include <ridg/numerics/modes.h>

#include <vector>

namespace ridg::internal
{
/// One step of RIDG or LIDG for constant coefficients, as matrices. The predictor maps the cells of
/// a region to a record: those moments of the prediction's time average that the corrector reads.
/// The corrector maps the records of a cell and its face neighbours to the cell's increment.
///
/// Their product is a stencil two cells wide. The factors need fewer operations and one ghost
/// layer, and both sides of a face read the same flux, so that mass is conserved to rounding.
class Stencil
{
public:
  struct Block
  {
    Index offset;       ///< of the cell that it reads
    unsigned int first; ///< the entry of that cell's data at which it starts to read
    Matrix matrix;
    int inflow_face = -1; ///< if set, it reads the InflowMoments of that face of the cell
  };

  /// `fluxes` has one entry per direction, scaled by dt / dx.
  Stencil(std::vector<LinearFlux> fluxes, Modes modes, bool is_regional);

  unsigned int record_size() const { return moments.size(); }

  /// For the cell at `position` in a tile of this extent, with these faces on the boundary.
  std::vector<Block> predictor(const Sides &sides = {}, const Index &tile = {1, 1, 1},
                               const Index &position = {0, 0, 0}) const;

  /// Maps a cell's own state to its record, with no prediction. The corrector then gives dt *
  /// dq/dt.
  Block moments_of_state() const;

  std::vector<Block> corrector(const Sides &sides = {}) const;

  /// The Ledger entry of a boundary face.
  std::vector<Block> boundary_flux(unsigned int face) const;

private:
  /// The integral of weights^T q times a mode, over the cell or over one of its faces.
  struct Moment
  {
    Matrix weights;
    Index mode;
    int face; ///< -1 for the cell
  };

  /// The part of a record that holds the waves which leave through a face.
  struct FacePart
  {
    unsigned int first;
    unsigned int size;
    Matrix flux;          ///< maps the waves to the numerical flux
    Matrix boundary_flux; ///< the same, where the face is on the boundary
  };

  bool has_inflow(const unsigned int face) const { return fluxes[face / 2].has_inflow[face % 2]; }
  void add_volume_moments();
  void add_face_moments(unsigned int face);
  Matrix volume_terms() const;
  Matrix lifted(unsigned int face, const FacePart &part, const Matrix &flux) const;
  Matrix inflow_forcing(unsigned int face, const Modes &tested) const;
  Matrix on_time_mode(const Matrix &matrix, unsigned int time_mode) const;
  std::vector<std::vector<Vec>> right_sides(const std::vector<RegionLine> &lines,
                                            const Index &position, unsigned int first) const;
  Matrix response(const std::vector<RegionLine> &lines, const Index &position,
                  const Matrix &time_weights) const;

  std::vector<LinearFlux> fluxes;
  Modes modes;
  bool is_regional;
  Legendre legendre;
  std::size_t n_components;
  std::vector<Moment> moments;
  std::vector<FacePart> face_parts;
};
} // namespace ridg::internal
