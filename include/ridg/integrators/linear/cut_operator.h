#pragma once

#include <ridg/integrators/cut/cut_forcing.h>
#include <ridg/integrators/linear/block_operator.h>

namespace ridg::internal
{
/// The elements of cut cells beside a BlockOperator. To a plain cell an element is a neighbour that
/// sends it waves, so that the kernels do not know of surfaces. Arrays of unknowns hold those of
/// one element after the other, and then their memories.
class CutOperator
{
public:
  /// Collective.
  explicit CutOperator(const LinearSetup &setup);

  std::vector<double> load(const State &state) const;
  void write_traces(const std::vector<double> &unknowns);
  /// Reads the plain cells' `waves`, and gives those theirs from the elements' traces. It must
  /// precede both the sweep of the blocks and add_change(). Collective.
  template <typename Pack>
  void couple(const BlockOperator<Pack> &blocks, Records<Pack> &waves, Traffic &traffic);
  /// result += what a direction, or all, changes of an element in `duration`, without sources.
  void add_change(std::size_t element, const std::vector<double> &unknowns,
                  const std::vector<double> &time_weights, int direction, double duration,
                  double *result, unsigned int worker);
  /// Adds what an element's poles change in `duration` to `result`, and to its memory in `state`.
  void correct_poles(std::size_t element, const std::vector<double> &means, double duration,
                     double *result, State &state, unsigned int worker);
  /// unknowns = base + all that changes them in `duration`. It also writes their traces, while the
  /// matrices are in the cache.
  void take_stage(std::vector<double> &unknowns, const std::vector<double> &base,
                  const std::vector<double> &time_weights, double duration);

  template <typename Work>
  void for_each_element(const Work &work) const
  {
    const std::size_t chunk = 8;
    parallel_for((terms.size() + chunk - 1) / chunk, workers.size(),
                 [&](const std::size_t i, const unsigned int worker)
                 {
                   for (std::size_t e = i * chunk; e < std::min(terms.size(), (i + 1) * chunk); ++e)
                     work(e, worker);
                 });
  }

  const LinearSetup &setup;
  const CutCells &cuts;

private:
  struct Worker
  {
    ElementTerms::Scratch scratch;
    std::vector<const Vec *> outside;
    std::vector<Vec> with_data;
    std::vector<double> result;
  };
  /// A variable's weight in a wave.
  struct WaveTerm
  {
    unsigned int wave;
    unsigned int variable;
    double weight;
  };
  /// A link of one of this rank's plain cells.
  struct OwnLink
  {
    int cell;
    unsigned int face;
    std::size_t own;                ///< the first row of `traces` for the cell's waves
    std::size_t element;            ///< and for the element's traces
    std::vector<WaveTerm> forces{}; ///< in the cell's waves
    std::vector<WaveTerm> sent{};   ///< the waves of the element
  };

  std::vector<ElementTerms> make_terms();
  /// In an array of unknowns; 0 if it has none.
  std::size_t memory_start(std::size_t element) const;
  void connect();
  void find_wave_terms(OwnLink &link) const;
  template <typename Pack>
  void read_waves(const OwnLink &link, const Real<Pack> *waves);
  template <typename Pack>
  void send_waves(const OwnLink &link, Real<Pack> *waves) const;

  ElementTerms::Layout layout;
  std::vector<ElementTerms> terms;
  PoleKernel<double, double> poles;

public:
  CutForcing forcing;

private:
  std::vector<Vec> traces; ///< a row has one vector of each variable
  std::vector<Vec> next_traces;
  std::vector<std::size_t> first_rows;            ///< by element
  std::vector<std::vector<std::size_t>> outsides; ///< by element and facet: the first row beyond
  std::vector<OwnLink> links;
  std::array<std::vector<unsigned int>, max_dimension>
      wave_places; ///< of each face mode, in a Record's wave
  std::optional<Exchange> exchange;
  std::vector<Worker> workers;
};
} // namespace ridg::internal
