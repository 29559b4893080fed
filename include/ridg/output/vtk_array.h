#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <vector>

namespace ridg::internal
{
/// A DataArray of VTK's XML formats. It is compressed in blocks as it grows, so that no size in its
/// header overflows however long it gets.
class VtkArray
{
public:
  /// `type` is VTK's name of it, such as Float32.
  VtkArray(const std::string &name, const std::string &type, unsigned int n_components = 1);

  template <typename Number>
  void add(const Number value)
  {
    std::memcpy(&block[filled], &value, sizeof(value));
    if ((filled += sizeof(value)) == block.size())
      compress();
  }

  /// The whole element. Nothing can be added afterwards.
  std::string finish();

  /// Its element in a .pvtu.
  std::string declaration() const { return "<PDataArray" + attributes + "/>\n"; }

private:
  void compress();

  std::string attributes;
  std::vector<unsigned char> block;
  std::size_t filled = 0;
  std::vector<std::uint32_t> header; ///< the number of blocks, their size, that of a partial last
                                     ///< one, and their compressed sizes
  std::vector<unsigned char> compressed;
};
} // namespace ridg::internal
