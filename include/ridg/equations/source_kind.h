#pragma once

namespace ridg
{
/// What the amplitude of a point source is.
enum class SourceKind
{
  rate,   ///< of each variable
  volume, ///< that is injected per time
  force,
  moment, ///< a moment tensor, ordered like the stress
  current ///< an electric current times its length
};
} // namespace ridg
