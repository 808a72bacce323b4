#include "ask/query/expression.h"

#include <cctype>
#include <optional>

#include "ask/query/scope.h"
#include "base/support/algorithm.h"
#include "base/support/error.h"
#include "program/ir/layout.h"
#include "program/ir/scalars.h"
#include "rewrite/typing/type_rules.h"

namespace aliasfi {
namespace {

constexpr size_t kLongestExpression = 1000;

// Either a place, with the pointer to it as its value, or a value that lives in registers or was computed.
struct Meaning {
  std::optional<Place> place;
  Evaluated value;
  TypeId type;
  TypeId pointee;  // Of a computed address, which has no type in the table.
  std::string in_register;
};

class Evaluator {
 public:
  Evaluator(Solution& solution, std::optional<SourcePoint> point, const std::string& text)
      : solution_(solution),
        program_(solution.program),
        memory_(solution.workspace.memory),
        point_(point),
        text_(text),
        rest_(text) {}

  Meaning parse() {
    if (text_.size() > kLongestExpression)
      throw Error("the expression is longer than {} characters", kLongestExpression);
    Meaning term = unary();
    if (!trim(rest_).empty()) fail("unexpected '{}'", trim(rest_));
    return term;
  }

  Evaluated value_of(const Meaning& term) {
    if (!term.in_register.empty() && !term.type) fail("'{}' is no pointer", term.in_register);
    if (!term.place) return term.value;
    if (kind_of(term.type) == TypeKind::Array) return address_of(term).value;
    if (!point_) fail("it needs a line to be evaluated at; name the variable itself");
    // Without its type, the load of a private field would see all that unknown code writes around it.
    Place place = *term.place;
    if (program_.unknown_memory && place.field.record)
      if (const AccessTypeId type = program_.rules->type_of_field(program_, place.field);
          program_.rules->is_private(type))
        place.span.type = type;
    return {solution_.loaded(point_->statement, place.pointers, place.span), {}, {place}, "", {term.value}};
  }

 private:
  template <class... Parts>
  [[noreturn]] void fail(fmt::format_string<Parts...> format, Parts&&... parts) const {
    throw Error("in '{}': {}", text_, fmt::format(format, std::forward<Parts>(parts)...));
  }

  TypeKind kind_of(TypeId type) const { return type ? program_.types[type].kind : TypeKind::Scalar; }
  int64_t size_of(TypeId type) const {
    return type && program_.types[type].size != 0 ? program_.types[type].size : program_.pointer_size;
  }

  bool accept(std::string_view sign) {
    rest_ = trim(rest_);
    if (!rest_.starts_with(sign)) return false;
    rest_.remove_prefix(sign.size());
    return true;
  }

  std::string word() {
    rest_ = trim(rest_);
    // A unit in front of a name, or a heap object's position, has dots and colons of its own.
    const size_t unit_end =
        rest_.starts_with("heap@") ? rest_.rfind(':') : rest_.find_last_of(':', rest_.find_first_of("[()> "));
    size_t size = unit_end == std::string_view::npos ? 0 : unit_end + 1;
    while (size < rest_.size() && (std::isalnum(static_cast<unsigned char>(rest_[size])) ||
                                   rest_[size] == '_' || rest_[size] == '$' || (rest_[size] & 0x80) != 0))
      ++size;
    if (size == 0) fail("expected a name{}", rest_.empty() ? "" : fmt::format(" at '{}'", rest_));
    std::string name(rest_.substr(0, size));
    rest_.remove_prefix(size);
    return name;
  }

  Meaning unary() {
    if (accept("*")) return dereferenced(unary());
    if (accept("&")) return address_of(unary());
    Meaning term;
    if (accept("(")) {
      term = unary();
      if (!accept(")")) fail("expected ')'");
    } else {
      term = variable(word());
    }
    for (;;) {
      if (accept("->")) {
        term = member(dereferenced(term), word());
      } else if (accept(".")) {
        // A C++ reference is a pointer here.
        term = member(kind_of(term.type) == TypeKind::Pointer ? dereferenced(term) : term, word());
      } else if (accept("[")) {
        if (rest_.find(']') == std::string_view::npos) fail("expected ']'");
        const std::optional<uint64_t> index =
            parse_count(std::string(trim(rest_.substr(0, rest_.find(']')))));
        rest_.remove_prefix(rest_.find(']') + 1);
        term = element(term, index);
      } else {
        return term;
      }
    }
  }

  Meaning variable(const std::string& name) {
    const Variable found = look_up(solution_, point_ ? &*point_ : nullptr, name);
    Meaning term{.type = found.type, .in_register = found.in_register};
    if (found.objects.empty()) {
      term.value.registers = found.registers;
      for (Operand reg : found.registers)
        term.value.targets = solution_.workspace.sets.unite(term.value.targets, solution_.points_to(reg));
      return found.is_member_of_this ? member(dereferenced(term), name) : term;
    }
    Set pointers;
    for (const Address& address : found.objects)
      pointers = solution_.workspace.sets.with(pointers, memory_.address(address).index);
    if (program_.objects[found.objects.front().object].kind == ObjectKind::Function)
      return {.value = {pointers, {}, {}}};
    const bool sized = found.type && program_.types[found.type].size != 0;
    term.place = {pointers, sized ? Span::of(0, size_of(found.type)) : Span::anywhere(), found.type};
    return term;
  }

  Meaning dereferenced(const Meaning& pointer) {
    if (kind_of(pointer.type) == TypeKind::Array) return element(pointer);
    if (kind_of(pointer.type) != TypeKind::Pointer && !pointer.pointee)
      fail("only a pointer can be dereferenced");
    const TypeId type = pointer.pointee ? pointer.pointee : program_.types[pointer.type].element;
    const Evaluated base = value_of(pointer);
    return {Place{base.targets, Span::of(0, size_of(type)), type}, base, type, {}};
  }

  // Anything but a number inside a declared array stands for every element.
  Meaning element(const Meaning& array, std::optional<uint64_t> index = {}) {
    const bool declared = kind_of(array.type) == TypeKind::Array;
    Meaning term = declared ? array : dereferenced(array);
    if (declared) term.type = program_.types[array.type].element;
    const int64_t size = size_of(term.type);
    const int64_t total = declared ? program_.types[array.type].size : 0;
    const Offsets start = term.place->span.at.endless() ? Offsets() : term.place->span.at;
    term.place->span = {
        start + (total != 0 ? Offsets::series(0, total - size, size) : Offsets::multiples(size)), size};
    if (index && *index < static_cast<uint64_t>(total / size))
      term.place->span.at = start + Offsets::exactly(static_cast<int64_t>(*index) * size);
    term.place->type = term.type;
    return term;
  }

  Meaning member(Meaning record, const std::string& name) {
    const TypeKind kind = kind_of(record.type);
    if (!record.place || (kind != TypeKind::Record && kind != TypeKind::Union))
      fail("what stands before '{}' is not a struct", name);
    const Field field = find_member(program_, record.type, name);
    if (!field.type)
      fail("there is no member '{}'{}", name, suggestion(name, member_names(program_, record.type)));
    const Offsets start = record.place->span == Span::anywhere() ? Offsets() : record.place->span.at;
    record.place->span = {start + Offsets::exactly(field.offset), size_of(field.type)};
    record.place->is_in_union |= kind == TypeKind::Union;
    record.place->field = {};
    if (!record.place->is_in_union && !program_.types[field.type].is_aggregate())
      for_each_scalar(program_, record.type, Span::of(field.offset, 1), [&](const Scalar& scalar) {
        if (!scalar.in_union) record.place->field = scalar.field;
      });
    record.type = record.place->type = field.type;
    return record;
  }

  Meaning address_of(const Meaning& term) {
    if (!term.in_register.empty()) return {.value = {.in_register = term.in_register}};
    if (!term.place) return term;
    const Offsets at = term.place->span == Span::anywhere() ? Offsets() : term.place->span.at;
    Meaning address{.value = {.bases = {term.value}}, .pointee = term.type};
    SetStore& sets = solution_.workspace.sets;
    for (AddressId base : sets.elements<AddressId>(term.place->pointers))
      address.value.targets = sets.with(
          address.value.targets,
          memory_
              .shift(base, Span{at}, text_.find_first_of(".>") != std::string::npos ? Statement::kMember : 0U)
              .index);
    return address;
  }

  Solution& solution_;
  const PreparedProgram& program_;
  Memory& memory_;
  std::optional<SourcePoint> point_;
  const std::string& text_;
  std::string_view rest_;
};

bool names_file(std::string_view path, std::string_view given) {
  for (std::string_view* name : {&path, &given})
    while (name->starts_with("./") || name->starts_with("../")) name->remove_prefix(name->find('/') + 1);
  return path == given || path.ends_with(fmt::format("/{}", given)) ||
         given.ends_with(fmt::format("/{}", path));
}

// The files that `given` can mean. An exact name beats one that only ends alike.
std::vector<StringId> find_files(const PreparedProgram& program, const std::string& given) {
  std::vector<StringId> all;
  for (const Statement& statement : program.statements)
    if (all.empty() || all.back() != statement.position.file) all.push_back(statement.position.file);
  sort_unique(all);
  std::vector<StringId> files;
  std::vector<std::string> known;
  std::vector<std::string> matching;
  for (StringId file : all) {
    if (program.text(file) == given) return {file};
    known.emplace_back(base_name(program.text(file)));
    if (!names_file(program.text(file), given)) continue;
    files.push_back(file);
    matching.push_back(program.text(file));
  }
  if (files.empty())
    throw Error("no analysed code comes from '{}'{}", given, suggestion(base_name(given), known));
  if (any_of(matching, [&](const std::string& path) { return !names_file(path, matching.front()); }))
    throw Error("'{}' is ambiguous; it could be {}", given, join(matching, ", "));
  return files;
}

}  // namespace

std::vector<SourcePoint> find_line(const PreparedProgram& program, const Placement& placement,
                                   const std::string& where) {
  std::vector<std::string> parts = split(where, ':');
  if (parts.size() > 2 && parse_count(parts.back()) && parse_count(parts[parts.size() - 2])) parts.pop_back();
  const uint64_t line = parts.size() < 2 ? 0 : parse_count(take_last(parts)).value_or(0);
  if (line == 0) throw Error("'{}' is not a place in the source; write FILE:LINE", where);
  const std::vector<StringId> files = find_files(program, join(parts, ":"));
  std::vector<SourcePoint> points;
  uint64_t nearest = 0;
  const auto distance = [&](uint64_t other) { return std::max(other, line) - std::min(other, line); };
  for (FunctionId function : program.source_functions()) {
    if (program.object_of(function).unit == kEmptyString) continue;
    for (StatementId id : program.statements_of(function)) {
      const Position& position = program.statements[id].position;
      if (!contains(files, position.file)) continue;
      if (nearest == 0 || distance(position.line) <= distance(nearest)) nearest = position.line;
      // A line may run in several blocks, as a loop's head does.
      const bool same_block =
          !points.empty() && placement.block(points.back().statement) == placement.block(id);
      if (position.line == line && !same_block) points.push_back({function, id, position});
    }
  }
  if (points.empty())
    throw Error("there is no code at {}{}", where,
                nearest == 0 ? "" : fmt::format("; the nearest is on line {}", nearest));
  return points;
}

std::vector<StatementId> find_calls(const PreparedProgram& program, const Placement& placement,
                                    const std::string& where) {
  std::vector<StatementId> calls;
  for (const SourcePoint& point : find_line(program, placement, where))
    for (StatementId id : program.blocks[placement.block(point.statement)].statements)
      if (const Statement& statement = program.statements[id];
          statement.call && statement.position.file == point.position.file &&
          statement.position.line == point.position.line)
        calls.push_back(id);
  if (calls.empty()) throw Error("there is no call at {}", where);
  return calls;
}

Evaluated evaluate_pointer(Solution& solution, const std::vector<SourcePoint>& points,
                           const std::string& expression) {
  Evaluated all;
  std::optional<Error> failure;
  bool any = false;
  for (const SourcePoint& point : points) {
    // Several functions may have code on one line, and the name need not be known in all of them.
    try {
      Evaluator evaluator(solution, point, expression);
      const Evaluated one = evaluator.value_of(evaluator.parse());
      all.targets = solution.workspace.sets.unite(all.targets, one.targets);
      all.registers.insert(all.registers.end(), one.registers.begin(), one.registers.end());
      all.places.insert(all.places.end(), one.places.begin(), one.places.end());
      all.bases.insert(all.bases.end(), one.bases.begin(), one.bases.end());
      if (all.in_register.empty()) all.in_register = one.in_register;
      any = true;
    } catch (const Error& error) {
      if (!failure) failure = error;
    }
  }
  if (!any) throw Error("{}", failure->what());
  return all;
}

Place find_variable(Solution& solution, const std::string& expression, bool may_be_function) {
  const Meaning term = Evaluator(solution, std::nullopt, expression).parse();
  if (!term.in_register.empty()) return {.in_register = term.in_register};
  if (may_be_function && !term.place && !solution.workspace.memory.functions_in(term.value.targets).empty())
    return {term.value.targets, Span::anywhere()};
  if (!term.place) throw Error("'{}' is not a variable in memory", expression);
  return *term.place;
}

}  // namespace aliasfi
