#include <deal.II/base/utilities.h>
#include <fmt/format.h>
#include <ridg/output/vtk_array.h>
#include <zlib.h>

namespace ridg::internal
{
namespace
{
constexpr std::uint32_t block_size = 1U << 18U;
}

VtkArray::VtkArray(const std::string &name, const std::string &type,
                   const unsigned int n_components)
    : attributes(fmt::format(
          R"( type="{}" Name="{}"{})", type, name,
          n_components > 1 ? fmt::format(R"( NumberOfComponents="{}")", n_components) : "")),
      block(block_size), header{0, block_size, 0}
{
}

void VtkArray::compress()
{
  const std::size_t start = compressed.size();
  uLongf size = compressBound(filled);
  compressed.resize(start + size);
  if (compress2(&compressed[start], &size, block.data(), filled, Z_BEST_SPEED) != Z_OK)
    throw std::bad_alloc();
  compressed.resize(start + size);
  ++header[0];
  header[2] = filled;
  header.push_back(size);
  filled = 0;
}

std::string VtkArray::finish()
{
  if (filled > 0)
    compress();
  const auto *const bytes = reinterpret_cast<const unsigned char *>(header.data());
  return "<DataArray" + attributes + " format=\"binary\">\n" +
         dealii::Utilities::encode_base64({bytes, bytes + sizeof(header[0]) * header.size()}) +
         (compressed.empty() ? "" : dealii::Utilities::encode_base64(compressed)) +
         "\n</DataArray>\n";
}
} // namespace ridg::internal
