#include "program/ir/prepared.h"

#include <fmt/core.h>

#include "base/support/algorithm.h"

namespace aliasfi {

ObjectId Rewriter::outside(std::string_view name) {
  constexpr std::string_view kWithoutRecords[] = {"arguments", "environment", "text", "stream_buffer",
                                                  "handle"};
  constexpr std::string_view kStorage[] = {"mapping", "device", "stack", "evbuffer", "unknown_code"};
  const StringId text = string(fmt::format("outside@{}", name));
  if (outside_.empty())
    for (ObjectId id : prepared_.objects.ids())
      if (prepared_.objects[id].has(Role::Outside)) outside_.emplace(prepared_.objects[id].name, id);
  return memoised(outside_, text, [&] {
    const ObjectId memory = prepared_.objects.add(
        {.flags = Object::kArtificial, .roles = {Role::Outside, Role::Many}, .name = text, .symbol = text});
    if (contains(kStorage, name)) prepared_.objects[memory].roles.add(Role::Storage);
    if (contains(kWithoutRecords, name)) prepared_.outside_records[memory];
    return memory;
  });
}

}  // namespace aliasfi
