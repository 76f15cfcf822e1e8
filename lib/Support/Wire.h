// Values as messages between the ranks of one run, which have the same program. None is stored.
//
// Each `serialize` binds all the fields of its type, so that a new field cannot be forgotten.
#pragma once

#include "Support/Cluster.h"
#include "Support/Diagnostic.h"
#include "Support/Id.h"
#include "Support/Rational.h"

#include <cereal/archives/binary.hpp>
#include <cereal/types/map.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/tuple.hpp>
#include <cereal/types/utility.hpp>
#include <cereal/types/vector.hpp>

#include <cstring>
#include <sstream>

namespace cereal {

inline void save(BinaryOutputArchive &archive, const mpz_class &number) {
  archive(number.get_str(16));
}
inline void load(BinaryInputArchive &archive, mpz_class &number) {
  std::string digits;
  archive(digits);
  number.set_str(digits, 16);
}
inline void save(BinaryOutputArchive &archive, const mpq_class &number) {
  archive(number.get_num(), number.get_den());
}
inline void load(BinaryInputArchive &archive, mpq_class &number) {
  archive(number.get_num(), number.get_den());
}

template <class Item, unsigned Inline>
void save(BinaryOutputArchive &archive, const llvm::SmallVector<Item, Inline> &items) {
  archive(std::vector<Item>(items.begin(), items.end()));
}
template <class Item, unsigned Inline>
void load(BinaryInputArchive &archive, llvm::SmallVector<Item, Inline> &items) {
  std::vector<Item> list;
  archive(list);
  items.assign(list.begin(), list.end());
}

} // namespace cereal

namespace reknit {

template <class Archive, class Tag> void serialize(Archive &archive, Id<Tag> &id) {
  archive(id.index);
}

template <class Archive> void serialize(Archive &archive, Loc &loc) {
  auto &[file, begin, end] = loc;
  archive(file, begin, end);
}

template <class Archive> void serialize(Archive &archive, Note &note) {
  auto &[loc, message] = note;
  archive(loc, message);
}

template <class Archive> void serialize(Archive &archive, Diagnostic &diagnostic) {
  auto &[code, loc, message, notes] = diagnostic;
  archive(code, loc, message, notes);
}

template <class Value> Message pack(const Value &value) {
  std::ostringstream stream;
  cereal::BinaryOutputArchive{stream}(value);
  std::string bytes = std::move(stream).str();
  Message message(bytes.size() / sizeof(uint64_t) + 1);
  std::memcpy(message.data(), bytes.data(), bytes.size());
  return message;
}

template <class Value> Value unpack(const Message &message) {
  std::istringstream stream(std::string(reinterpret_cast<const char *>(message.data()),
                                        message.size() * sizeof(uint64_t)));
  Value value{};
  cereal::BinaryInputArchive{stream}(value);
  return value;
}

/// Adds `work` as a task. The result orders it, and gives the replies by rank.
template <class Reply, class... Arguments, class Work>
std::function<std::vector<Reply>(const Arguments &...)> shareTask(Cluster &cluster, Work work) {
  size_t task = cluster.addTask([work = std::move(work)](const Message &request) mutable {
    return pack<Reply>(std::apply(work, unpack<std::tuple<Arguments...>>(request)));
  });
  return [&cluster, task](const Arguments &...arguments) {
    std::vector<Reply> replies;
    for (const Message &reply : cluster.order(task, pack(std::tuple(arguments...))))
      replies.push_back(unpack<Reply>(reply));
    return replies;
  };
}

} // namespace reknit
