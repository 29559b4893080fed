#pragma once

#include <ridg/mesh/exchange.h>
#include <ridg/mesh/tiling.h>

#include <optional>

namespace ridg::internal
{
/// Data on the faces of tiles, which is all that tiles and ranks pass to each other. Each face has
/// `cell_face_size` values per cell on it.
class TileSurfaces
{
public:
  TileSurfaces(const Mesh &mesh, const Tiling &tiling, std::size_t cell_face_size);

  void publish(const Batch &batch, unsigned int face, const Vec *values);
  void read_own(const Batch &batch, unsigned int face, Vec *values) const;

  /// What the tile on the other side has published.
  void read_neighbor(const Batch &batch, unsigned int face, Vec *values) const;

  void start_exchange(Traffic &traffic) { exchange->start(records.data(), traffic); }
  void finish_exchange() { exchange->finish(records.data()); }

private:
  std::size_t size(const Batch &batch, unsigned int face) const;
  Offsets own_offsets(const Batch &batch, unsigned int face) const;

  std::size_t n_faces;
  std::size_t cell_face_size;
  std::size_t record_size = 0;
  std::vector<std::size_t> neighbor_records;
  std::vector<double> records;
  std::optional<Exchange> exchange;
};
} // namespace ridg::internal
