#include "output/browser/tables.h"

namespace aliasfi {
namespace {

// The digits are letters, the lowest first. All but the last are capitals.
void append_number(std::string& word, size_t number) {
  constexpr size_t kLetters = 26;
  for (; number >= kLetters; number /= kLetters) word += static_cast<char>('A' + number % kLetters);
  word += static_cast<char>('a' + number);
}

}  // namespace

PageTables::PageTables(const CallGraph& graph)
    : names(graph.solution.workspace),
      program_(graph.program),
      solution_(graph.solution),
      sets_(solution_.workspace.sets),
      memory_(solution_.workspace.memory) {
  std::vector<std::pair<std::string, ObjectId>> titled;
  titled.reserve(graph.functions.size());
  for (ObjectId id : graph.functions) titled.emplace_back(function_title(program_, program_.objects[id]), id);
  std::ranges::sort(titled);
  for (const auto& [title, id] : titled) {
    functions_.push_back(id);
    wholes_.emplace(id, targets_.add({title, program_.objects[id].position}));
  }
  number_objects();
}

// Long sets are written as runs, so the objects that are often together get neighbouring numbers.
void PageTables::number_objects() {
  Set all;
  for (const Site& site : program_.sites)
    if (site.indirect && site.span && !names_parts(solution_.points_to(site.pointer)))
      all = sets_.unite(all, memory_.objects_in(solution_.points_to(site.pointer)));
  std::vector<ObjectId> objects = sets_.elements<ObjectId>(all);
  std::ranges::stable_sort(objects, {}, [&](ObjectId id) {
    const Object& object = program_.objects[id];
    return std::tuple(object.kind, memory_.is_pooled(id),
                      object.type ? program_.types[object.type].identity : 0);
  });
  for (ObjectId id : objects) whole(id);
}

// A pointer with many addresses is shown by its objects, without their fields.
bool PageTables::names_parts(Set addresses) const {
  constexpr uint32_t kMostNamedParts = 16;
  return sets_.size(addresses) <= kMostNamedParts;
}

std::optional<uint32_t> PageTables::function(ObjectId id) const {
  const auto found = wholes_.find(id);
  if (found == wholes_.end() || found->second.index >= functions_.size()) return std::nullopt;
  return found->second.index;
}

bool PageTables::is_variable(ObjectId id) const {
  const Object& object = program_.objects[id];
  return object.holds_data() && (object.kind == ObjectKind::Heap || !object.has(Object::kArtificial));
}

PageTables::TargetId PageTables::target(const std::string& name, ObjectId object) {
  const Position& at = program_.objects[object].position;
  const Target wanted{name, {at.file, at.line}};
  return memoised(target_ids_, wanted, [&] { return targets_.add(wanted); });
}

// Several objects may have one name and one line, as the blocks of a context do. They share a target.
uint32_t PageTables::whole(ObjectId id) {
  const auto add = [&] {
    const TargetId own = target(names.object(id), id);
    if (is_variable(id) && !variable_of_.grown(own)) {
      variable_of_[own] = own;
      variables_.push_back(id);
    }
    return own;
  };
  return memoised(wholes_, id, add).index;
}

PageTables::TargetId PageTables::part(const std::string& name, ObjectId object) {
  const TargetId all(whole(object));
  if (!is_variable(object)) return all;
  const TargetId own = target(name, object);
  variable_of_.grown(own) = all;
  return own;
}

uint32_t PageTables::set_touched_by(const Site& site) {
  const Set pointers = solution_.points_to(site.pointer);
  const bool has_parts = names_parts(pointers);
  const Set touched =
      sets_.map<AddressId>(pointers, touched_[has_parts], site.span.index, [&](AddressId pointer) {
        const ObjectId object = memory_[pointer].object;
        if (!has_parts) return memory_.touches(pointer, site.span) ? TargetId(whole(object)) : TargetId();
        const std::vector<std::string> spelled =
            names.spelled(names.of_access(sets_.single(pointer.index), site.span));
        return spelled.empty() ? TargetId() : part(spelled.front(), object);
      });
  return set_numbers_(touched).index;
}

uint32_t PageTables::set_called_by(const CallEntry& call) {
  const Set callees = memoised(called_, call.targets.identity(), [&] {
    std::vector<uint32_t> numbers;
    for (ObjectId id : call.targets) numbers.push_back(whole(id));
    return sets_.of(std::move(numbers));
  });
  return set_numbers_(call.external && call.indirect ? sets_.with(callees, whole(kExternalObject)) : callees)
      .index;
}

uint32_t PageTables::set_of_addresses(Set addresses) {
  const bool has_parts = names_parts(addresses);
  const Set named = sets_.map<AddressId>(addresses, addressed_[has_parts], 0, [&](AddressId address) {
    const ObjectId object = memory_[address].object;
    return has_parts ? part(names.address(address), object) : TargetId(whole(object));
  });
  return set_numbers_(named).index;
}

uint32_t PageTables::set_of_variables(Set objects) {
  const Set named = sets_.map<ObjectId>(objects, of_variables_, 0, [&](ObjectId id) {
    return is_variable(id) ? TargetId(whole(id)) : TargetId();
  });
  return set_numbers_(named).index;
}

void PageTables::write_place(JsonWriter& json, const Position& at, StringId within) {
  if (at.file == within || at.line == 0) return json.count(at.line);
  quote(at.file);
  json.open_array();
  json.count(file_numbers_(at.file).index);
  json.count(at.line);
  json.close_array();
}

void PageTables::write_targets(JsonWriter& json) {
  json.key("targets").open_array();
  for (TargetId id : targets_.ids()) {
    json.open_array();
    json.text(targets_[id].name);
    json.count(file_numbers_(targets_[id].position.file).index);
    json.count(targets_[id].position.line);
    if (const TargetId variable = variable_of_.grown(id)) json.count(variable.index);
    json.close_array();
  }
  json.close_array();
}

// A set is a word. For each run of neighbouring targets it has the gap before the run, and the run's length.
void PageTables::write_sets(JsonWriter& json) const {
  json.key("sets").open_array();
  for (Set set : all_sets_) {
    const std::vector<TargetId> members = sets_.elements<TargetId>(set);
    std::string word;
    for (size_t first = 0, last = 0; first < members.size(); first = last) {
      while (last < members.size() && members[last].index - members[first].index == last - first) ++last;
      append_number(word, members[first].index - (first == 0 ? 0 : members[first - 1].index + 1));
      append_number(word, last - first);
    }
    json.text(word);
  }
  json.close_array();
}

QuotedFiles PageTables::write(JsonWriter& json, const Sources& sources, const std::string& built) {
  QuotedFiles quoted;
  json.key("texts").texts(texts_);
  write_targets(json);
  write_sets(json);
  json.key("files").objects(files_, [&](StringId file) {
    const std::string& name = program_.text(file);
    json.key("name").text(name);
    const std::string source = quoted_.contains(file) ? sources.text(name) : "";
    if (source.empty()) return;
    quoted.any = true;
    json.key("text").text(source);
    if (!sources.is_newer(name, built)) return;
    json.key("changed").flag(true);
    quoted.changed.push_back(name);
  });
  return quoted;
}

}  // namespace aliasfi
