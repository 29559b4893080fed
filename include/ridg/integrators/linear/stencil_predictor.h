#pragma once

#include <ridg/integrators/integrator.h>
#include <ridg/integrators/linear/block_operator.h>
#include <ridg/integrators/linear/neighborhood.h>
#include <ridg/integrators/linear/stencil_plan.h>

namespace ridg::internal
{
/// Applies the stencils of a plan. It works through each batch in stretches of a few blocks. It
/// reads the rows of their regions from the State, which it folds and turns into lanes as it goes.
template <typename Pack>
class StencilPredictor
{
public:
  /// The kinds of the operator's batches are those of the plan. It takes the stencils that have
  /// poles, or the others.
  StencilPredictor(const BlockOperator<Pack> &blocks, const StencilPlan &plan,
                   const InflowMoments &inflow, bool has_poles);

  void prepare(double step_size, const ProgressCallback &progress);
  void predict(State &given, Records<Pack> &means, Traffic &traffic);

  double prepared_step = 0;

private:
  /// The data of a place that is no cell of the mesh.
  struct Image
  {
    const double *inflow; ///< if null, it is an image of `cell`
    int cell;
    const double *signs;
  };
  /// Columns of a stretch over which each row's data is contiguous in every lane.
  struct Segment
  {
    unsigned int first_column;
    unsigned int n_columns;
    std::size_t first_source;
  };
  struct Stretch
  {
    int kind;
    std::size_t first_block;
    unsigned int n_blocks;
    std::vector<Segment> segments;
    bool reads_ghosts;
  };
  /// Local cells, and after them the images. Indexed by column, row and lane.
  using SourceTable = std::vector<std::vector<Lanes<Pack, std::uint32_t>>>;
  using ImageNumbers = std::map<std::tuple<int, int, unsigned int>, std::uint32_t>;

  SourceTable find_sources(const BlockGrid::Batch &batch, Neighborhood &region,
                           const InflowMoments &inflow, ImageNumbers &numbers);
  void add_stretch(const BlockGrid::Batch &batch, unsigned int first, unsigned int n_blocks,
                   const SourceTable &table);
  void join(const State &state);
  void apply(const Stretch &stretch, Pack *buffer, Records<Pack> &means, Prefetcher &ahead) const;
  void fill_images(const State &state, bool of_ghosts);
  const double *address(std::size_t source, const State &state) const;
  void list_reads(const Stretch &stretch, const State &state, Prefetcher &ahead) const;
  void read(const Stretch &stretch, const State &state, Pack *buffer) const;

  const BlockOperator<Pack> &blocks;
  const LinearSetup &setup;
  const StencilPlan &plan;
  bool has_poles;
  std::size_t dofs; ///< per cell, with any memory
  /// With poles it reads `joined` in place of the State. That has the unknowns and then the memory
  /// of each local cell with a slot.
  std::vector<int> slots;
  State joined;
  unsigned int longest_stretch;
  std::size_t row_stride;
  /// Those that each stencil reads. The rows that it folds together follow each other.
  std::vector<std::vector<unsigned int>> rows;
  std::map<int, FoldedProduct<Pack>> products; ///< by stencil
  std::map<unsigned int, std::vector<double>> signs;
  std::vector<Image> images;
  std::vector<double> image_values;
  std::vector<Lanes<Pack, std::uint32_t>> sources;
  std::vector<Stretch> stretches; ///< those that read no ghost cell come first
  std::size_t n_early_stretches = 0;
  Exchange exchange;
  std::vector<std::vector<Pack>> buffers;
};
} // namespace ridg::internal
