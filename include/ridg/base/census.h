#pragma once

#include <ridg/base/communicator.h>

#include <cstring>
#include <map>

namespace ridg::internal
{
/// Sums each key's count over the ranks, and returns those whose total is at least `least`. All
/// keys are `size` plain values. Collective.
template <typename Value>
std::map<std::vector<Value>, double> frequent(const std::map<std::vector<Value>, double> &counts,
                                              const std::size_t size, const double least,
                                              const Communicator &ranks)
{
  const std::size_t n_bytes = size * sizeof(Value);
  std::string own;
  for (const auto &[key, count] : counts)
    if (count * ranks.size() >= least)
      own.append(reinterpret_cast<const char *>(key.data()), n_bytes);
  std::string all;
  ranks.collect(own, [&](const std::string &text) { all += text; });
  all = ranks.broadcast(all);

  std::map<std::vector<Value>, double> totals;
  std::vector<Value> key(size);
  for (std::size_t first = 0; first < all.size(); first += n_bytes)
  {
    std::memcpy(key.data(), &all[first], n_bytes);
    totals[key] = counts.count(key) > 0 ? counts.at(key) : 0;
  }
  std::vector<double> sums;
  sums.reserve(totals.size());
  for (const auto &entry : totals)
    sums.push_back(entry.second);
  ranks.sum(sums);
  auto sum = sums.begin();
  for (auto entry = totals.begin(); entry != totals.end(); ++sum)
    entry = (entry->second = *sum) < least ? totals.erase(entry) : std::next(entry);
  return totals;
}
} // namespace ridg::internal
