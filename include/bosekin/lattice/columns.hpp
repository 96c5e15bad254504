/// The columns of any lattice, found from its sites. An isotropic lattice is one column.
#pragma once

#include <cmath>
#include <vector>

#include "bosekin/lattice/lattice_base.hpp"

namespace bosekin::detail {

struct SiteColumn {
  Index first, last;  ///< sites
  Index first_row;

  [[nodiscard]] Index size() const { return last - first + 1; }
};

[[nodiscard]] inline std::vector<SiteColumn> site_columns(const LatticeBase& lattice) {
  const SiteData& sites = data(lattice);
  std::vector<SiteColumn> columns;
  for (Index k = 0; k < lattice.size(); ++k) {
    if (k == 0 || sites.pz[k] != sites.pz[k - 1])
      columns.push_back({k, k, std::lround((sites.omega[k] - sites.mass) / sites.d_omega)});
    columns.back().last = k;
  }
  return columns;
}

}  // namespace bosekin::detail
