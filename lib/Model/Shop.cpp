#include "Model/Shop.h"

namespace reknit {

Shop::Effort Shop::changeover(const Way &from, const Way &to) const {
  const Station &station = stations[from.station];
  if (from.station != to.station)
    return station.transfers[to.station];
  const Effort &reconfiguring = station.reconfiguring[from.configuration][to.configuration];
  const Effort &retooling = station.retooling[from.tool][to.tool];
  return {reconfiguring.time + retooling.time, reconfiguring.cost + retooling.cost};
}

} // namespace reknit
