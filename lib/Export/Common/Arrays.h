// Gathers the cells that compilation has scattered, `a[0]`, `a[1]` and so on, into arrays again.
#pragma once

#include "Export/Common/Names.h"

namespace reknit::exporting {

class Arrays {
public:
  struct Item {
    /// As in `cell[1].busy`.
    std::string name;
    /// In the target's notation. Only items of one type and one owner make an array.
    std::string type;
    std::string initial;
    /// The automaton in which it is declared, if any.
    AutomatonId owner;
    /// The user did not name it, so it claims its name last.
    bool yields = false;
  };

  /// An array, or an item alone.
  struct Group {
    std::string name;
    std::vector<Window> dimensions;
    /// Row by row.
    std::vector<size_t> items;
  };

  struct Access {
    size_t group;
    std::vector<ExprId> indices;
  };

  /// The names are claimed in the order of the items.
  Arrays(std::vector<Item> items, Names &names);

  const Item &first(const Group &group) const { return items[group.items[0]]; }
  /// The initial values, with `open` and `close` around each row; empty if they are all `usual`.
  std::string initializer(const Group &group, const char *open, const char *close,
                          llvm::ArrayRef<llvm::StringRef> usual) const;
  /// For one of the `leaves`, whose `value` is the position of an item, or a selection that indexes
  /// one array.
  std::optional<Access> access(Ir &ir, ExprId id, llvm::ArrayRef<Op> leaves) const;

  std::vector<Group> groups;

private:
  std::vector<Item> items;
  std::vector<size_t> groupOf;
  std::vector<std::vector<int64_t>> indices;
};

/// The automaton whose name and a dot come before `name`, and the rest of the name.
std::pair<AutomatonId, std::string> ownerOf(const std::map<std::string, AutomatonId> &automata,
                                            const std::string &name);

std::map<std::string, AutomatonId> automataByName(const Model &model);

} // namespace reknit::exporting
