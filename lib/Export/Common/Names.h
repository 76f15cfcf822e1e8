// Names that a target takes, as close to the user's as they can be.
#pragma once

#include "Machine/Machine.h"

namespace reknit::exporting {

class Names {
public:
  /// `reserved` has its words between spaces. Unless a name `mayBeUnicode`, it is written in ASCII.
  explicit Names(llvm::StringRef reserved, bool mayBeUnicode = false);

  /// A name like `wanted` that nothing else has.
  std::string claim(std::string_view wanted);
  /// The same name each time for one `key`, so that templates and functions can each use it.
  const std::string &share(const std::string &key, std::string_view wanted);

private:
  bool mayBeUnicode;
  std::set<std::string> taken;
  std::map<std::string, unsigned> copies;
  std::map<std::string, std::string> shared;
};

std::string wantedName(const Slot &slot);

/// Places and variables have the first claim to their names.
std::vector<SlotId> inOrderOfClaim(const Machine &machine);

} // namespace reknit::exporting
