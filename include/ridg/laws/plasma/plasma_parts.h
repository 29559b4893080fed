#pragma once

#include <ridg/equations/law_parts.h>

namespace ridg::internal
{
std::shared_ptr<const LawParts> make_plasma_parts();
} // namespace ridg::internal
