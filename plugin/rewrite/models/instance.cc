#include "rewrite/models/instance.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/copies.h"
#include "program/ir/scalars.h"
#include "rewrite/models/format.h"

namespace aliasfi {
namespace {

bool writes_word_of_block(const Term& effect) {
  return effect.word == Word::Assign && effect.operands.front().word == Word::Deref &&
         has_term(effect.operands.front().operands,
                  [](const Term& term) { return term.word == Word::New || term.word == Word::Storage; });
}

class Instance {
 public:
  Instance(Library& library, ObjectId function, const Call& call)
      : library_(library),
        build_(library.build),
        program_(build_.program()),
        function_(function),
        call_(call),
        width_(width_suffix(program_.text(program_.objects[function].symbol))),
        read_(call.arguments.size()),
        written_(call.arguments.size()) {}

  void emit(const Model& model, const Model* common) {
    is_of_kernel_ = model.author == Author::Named;
    is_users_ = model.author == Author::User;
    is_private_ = has_word(model, Word::Private);
    allocates_outside_ = !model.library.empty();
    if (common) perform_if_set(*common);
    const uint32_t first_block = program_.objects.count();
    for (const Term& effect : model.effects) perform(effect);
    if (any_of(model.effects, writes_word_of_block))
      for (ObjectId id : IdRange<ObjectId>{first_block, program_.objects.count()})
        if (program_.objects[id].kind == ObjectKind::Heap) program_.objects[id].roles.add(Role::Modelled);
    if (!returns_ && program_.text(call_.signature.classes).starts_with('p'))
      give(model.is_chosen() ? kExternalConstant : library_memory());
    touch_plain_data();
  }

 private:
  // The prototype says which arguments are read or filled with data that holds no pointer.
  void touch_plain_data() {
    for (size_t i = 0; i < call_.arguments.size(); ++i) {
      const Argument& passed = call_.arguments[i];
      if (!passed.has(Argument::kPointer) || passed.parts.size() != 1 || !passed.parts.front()) continue;
      const Operand pointer = passed.parts.front();
      if (!read_[i] && !written_[i])
        build_.emit(
            {.op = Op::Load, .pointer = pointer, .span = build_.span(Span::onward().as(kNumberAccess))});
      if (!written_[i] && passed.has(Argument::kWritable))
        build_.store(pointer, Span::onward().as(kNumberAccess), {});
    }
  }

  const Argument* passed(const Term& term) const {
    const size_t index = term.number - 1;
    return term.word == Word::Argument && index < call_.arguments.size() ? &call_.arguments[index] : nullptr;
  }

  void note(const Term& pointer, std::vector<bool>& touched) const {
    if (passed(pointer)) touched[pointer.number - 1] = true;
  }

  void give(Operand value) {
    returns_ = true;
    for (RegisterId result : call_.results) build_.copy(result, value);
  }

  void perform(const Term& effect) {
    switch (effect.word) {
      case Word::Assign:
        return assign(effect.operands.front(), std::span(effect.operands).subspan(1));
      case Word::Copy:
        return copy(effect.operands);
      case Word::Escape:
        return build_.escape(union_of(effect.operands));
      case Word::Share:
        if (library_.is_shared) build_.escape(union_of(effect.operands));
        return;
      case Word::Output:
        return output(effect.operands);
      case Word::Executable:
        return library_.protections.push_back(
            passed(effect.operands.front()) ? *passed(effect.operands.front()) : Argument());
      case Word::Relink: {
        const Operand nodes = linked(effect);
        for (const Span& link : links_of(effect)) build_.store(nodes, link, nodes);
        return;
      }
      case Word::StackBytes:
      case Word::StackWords:
        return note_stack_size(effect.operands.front(),
                               effect.word == Word::StackWords ? program_.pointer_size : 1);
      case Word::Stream:
        perform_if_set(*ModelTable::built_in().find("library.stream"));
        [[fallthrough]];
      case Word::Sync:
        build_.emit(Op::Sync);
        return;
      default:
        value_of(effect);
    }
  }

  void note_stack_size(const Term& size, int64_t unit) {
    if (!call_.site) return;
    if (size.word != Word::Deref) {
      if (const int64_t number = size_of({&size, 1}); number != kFar)
        program_.stack_sizes[call_.site] = {unit, number};
      return;
    }
    const Term& place = size.operands.front();
    const bool is_moved = place.word == Word::Offset || place.word == Word::Words;
    const Argument* record = passed(is_moved ? place.operands.front() : place);
    if (!record || record->parts.size() != 1 || !record->parts.front().constant()) return;
    const Address& address = program_.constants[record->parts.front().constant()];
    const int64_t offset =
        is_moved ? place.operands[1].number * (place.word == Word::Words ? program_.pointer_size : 1) : 0;
    if (address.at.exact() && program_.objects[address.object].has(Object::kReadOnly))
      program_.stack_sizes[call_.site] = {unit, address.at.first + offset, address.object};
  }

  // Most programs have no special stream and install no hook, and get none of these effects.
  void perform_if_set(const Model& model) {
    for (const Term& effect : model.effects)
      if (has_term(effect.operands, [&](const Term& term) {
            return term.word == Word::State && library_.may_be_set(term.name);
          }))
        perform(effect);
  }

  Operand library_memory() {
    const Operand memory = library_.outside("library");
    library_.note_type(memory, {});
    library_.let_hold(memory, memory);
    return memory;
  }

  void assign(const Term& place, std::span<const Term> values) {
    if (values.size() == 1 && values.front().word == Word::Outside && place.word == Word::Return) {
      if (call_.results.empty()) return give({});
      return give(outside(values.front(), program_.registers[call_.results.front()].pointee));
    }
    if (const TypeId variable = program_.objects[function_].type;
        variable && values.size() == 1 && values.front().word == Word::Outside && place.word == Word::Deref) {
      build_.store(pointer_of(place), span_of(place),
                   outside(values.front(), program_.types[variable].element));
      return;
    }
    if (place.word == Word::Return) return give(union_of(values));
    if (place.word != Word::State && place.word != Word::Text) note(place.operands.front(), written_);
    if (library_.is_typed() && place.word == Word::Bytes) return assign_bytes(place, values);
    const Operand value = union_of(values);
    if (library_.is_typed() && place.word == Word::Text) build_.copy(library_.exposed(), value);
    // A result's slot may have no declared type, and a store without one would reach every field.
    const bool is_string = library_.is_typed() && place.word == Word::Deref &&
                           values.front().word == Word::Outside &&
                           values.front().operands.front().name == "string";
    for (const Part& part : parts_of(place))
      build_.store(part.pointer,
                   is_string && !part.span.type
                       ? part.span.as(build_.bare_access(AccessKind::Plain, Type::pointer_to(1)))
                       : part.span,
                   value);
  }

  // Bytes that come from other bytes keep their types.
  void assign_bytes(const Term& place, std::span<const Term> values) {
    const Operand pointer = pointer_of(place);
    if (!pointer) return;
    const Span bytes = span_of(place).as(kRawAccess);
    for (const Term& term : values) {
      const bool is_input = term.word == Word::Input;
      const Operand value = is_input ? build_.load(library_.outside("file"), Span::anywhere().as(kRawAccess))
                            : term.word == Word::Bytes ? load_raw(term)
                                                       : value_of(term);
      build_.store(pointer, bytes, value);
    }
  }

  Operand load_raw(const Term& bytes) {
    note(bytes.operands.front(), read_);
    return build_.load(pointer_of(bytes), span_of(bytes).as(kRawAccess));
  }

  void output(std::span<const Term> values) {
    if (!library_.is_typed()) return build_.escape(union_of(values));
    for (const Term& term : values) {
      if (term.word != Word::Bytes) {
        build_.copy(library_.exposed(), value_of(term));
      } else if (const Operand written = load_raw(term)) {
        build_.store(library_.outside("file"), Span::anywhere().as(kRawAccess), written);
      }
    }
  }

  // One access of a place, and what the pointer that it holds is declared to point to.
  struct Part {
    Operand pointer;
    Span span;
    TypeId pointee = {};
  };

  std::vector<Part> parts_of(const Term& place) {
    std::vector<Part> parts;
    if (library_.is_typed() && place.word == Word::Fields) {
      for (const Part& record : typed_values(place.operands.front())) add_fields(record, parts);
    } else if (const Operand pointer = pointer_of(place)) {
      parts.push_back({pointer, span_of(place)});
    }
    return parts;
  }

  std::vector<Part> typed_values(const Term& term) {
    std::vector<Part> values;
    if (term.word == Word::Argument || term.word == Word::Arguments) {
      const size_t end = term.word == Word::Argument ? term.number : call_.arguments.size();
      for (size_t i = term.number - 1; i < std::min(end, call_.arguments.size()); ++i)
        values.push_back({build_.merged(call_.arguments[i].parts), {}, call_.arguments[i].pointee});
    } else if (term.word == Word::Fields) {
      note(term.operands.front(), read_);
      for (const Part& part : parts_of(term)) values.push_back({load(part), {}, part.pointee});
    } else {
      const TypeId variable = term.word == Word::State
                                  ? program_.objects[program_.constant_object(pointer_of(term))].type
                                  : TypeId();
      values.push_back({value_of(term), {}, variable ? program_.types[variable].element : TypeId()});
    }
    return values;
  }

  // The pointer may lead to an array of such records.
  void add_fields(const Part& record, std::vector<Part>& parts) {
    if (!record.pointer) return;
    const int64_t size = record.pointee ? program_.types[record.pointee].size : 0;
    parts.push_back({record.pointer, Span::onward().as(kNumberAccess)});
    if (size == 0)
      return parts.push_back(
          {record.pointer, Span::onward().as(build_.bare_access(AccessKind::Packed, Type::kWord))});
    for_each_scalar(program_, record.pointee, Span::anywhere(), [&](const Scalar& scalar) {
      const Type& type = program_.types[scalar.field.scalar];
      if (type.carries_address() && scalar.filler_size == 0)
        parts.push_back(
            {record.pointer,
             Offsets::series(0, kFar, size) + scalar.bytes.as(build_.access_type(scalar.access())),
             without_arrays(program_, type.element)});
    });
  }

  Operand pointer_of(const Term& place) {
    // The state of a private variable's model stands for registers of the assembly, which nobody else sees.
    if (place.word == Word::State)
      return library_.address_of_state(place.name,
                                       is_private_ || (is_of_kernel_ && !library_.calls_unknown_code));
    return place.word == Word::Text ? union_of(place.operands) : value_of(place.operands.front());
  }

  // The product of some size operands, or kFar if one is unknown.
  int64_t size_of(std::span<const Term> factors) const {
    int64_t size = 1;
    for (const Term& factor : factors) {
      const Argument* number = passed(factor);
      if (factor.word != Word::Number && !(number && number->has(Argument::kExactNumber))) return kFar;
      const int64_t value = number ? number->number : factor.number;
      if (value < 0 || __builtin_mul_overflow(size, value, &size)) return kFar;
    }
    return factors.empty() ? kFar : std::min(size, kFar);
  }

  // `*$1` and `*words($1, 3)` have the type that the argument's declaration has there.
  AccessTypeId type_of(const Term& place) {
    if (width_ != 0 && width_ < program_.pointer_size) return kNumberAccess;
    if (place.word != Word::Deref) return {};
    const Term& pointer = place.operands.front();
    const bool is_moved = pointer.word == Word::Words;
    const TypeId pointee = pointee_of(is_moved ? pointer.operands.front() : pointer);
    AccessTypeId type;
    if (pointee)
      for_each_scalar(program_, pointee,
                      Span::of(is_moved ? pointer.operands[1].number * program_.pointer_size : 0, 1),
                      [&](const Scalar& scalar) {
                        if (program_.types[scalar.field.scalar].carries_address())
                          type = build_.access_type(scalar.access());
                      });
    return type;
  }

  TypeId pointee_of(const Term& pointer) const {
    if (pointer.word == Word::Slot && call_.return_slot.reg())
      return program_.registers[call_.return_slot.reg()].pointee;
    if (const ConstantId slot = call_.return_slot.constant();
        pointer.word == Word::Slot && slot && program_.constants[slot].at == Offsets())
      return program_.objects[program_.constants[slot].object].type;
    return passed(pointer) ? passed(pointer)->pointee : TypeId();
  }

  Span span_of(const Term& place) {
    if (place.word == Word::Text) return Span::onward(Content::Text);
    if (place.word == Word::Fields) return Span::onward();
    if (place.word != Word::Bytes)
      return (width_ == 0 ? build_.word()
                          : Span::of(0, width_, width_ == 1 ? Content::Bytes : Content::Value))
          .as(type_of(place));
    const int64_t size = size_of(std::span(place.operands).subspan(1));
    return size == kFar ? Span::onward() : Span::of(0, size, Content::Bytes);
  }

  // The size of the records that a copy of unknown length most likely repeats.
  int64_t period_of(std::span<const Term> operands) const {
    for (size_t i = operands.size(); i-- > 0;) {
      const Argument* hint = passed(operands[i]);
      if (hint && !hint->has(Argument::kExactNumber) && !hint->has(Argument::kKnownBits) &&
          hint->number >= program_.pointer_size)
        return hint->number;
    }
    // Untyped memory: a few words keep the fields of small records apart.
    const auto is_text = [&](const Term& term) {
      return passed(term) && passed(term)->number == 1 && passed(term)->has(Argument::kPointer);
    };
    return any_of(operands, is_text) ? 1 : 4 * program_.pointer_size;
  }

  void copy(std::span<const Term> operands) {
    note(operands[0], written_);
    note(operands[1], read_);
    const Operand to = value_of(operands[0]);
    const Operand from = value_of(operands[1]);
    if (!to) return;
    const int64_t size = size_of(operands.subspan(2));
    const AccessTypeId written = end_of_copy(build_, pointee_of(operands[0]), pointee_of(operands[1]), size);
    const AccessTypeId read = end_of_copy(build_, pointee_of(operands[1]), pointee_of(operands[0]), size);
    // A copy from one type to another is a cast.
    if (read == kRawAccess) build_.note_cast(from, followed_pointee(program_, pointee_of(operands[0])));
    std::vector<Span> parts = copy_parts(size, period_of(operands), program_.pointer_size);
    parts.push_back(Span::text());
    std::vector<Operand> values;
    values.reserve(parts.size());
    for (const Span& part : parts) values.push_back(build_.load(from, part.as(read)));
    for (size_t i = 0; i < parts.size(); ++i) build_.store(to, parts[i].as(written), values[i]);
  }

  Operand union_of(std::span<const Term> terms) {
    std::vector<Operand> values;
    for (const Term& term : terms) values.push_back(value_of(term));
    return build_.merged(values);
  }

  Operand value_of(const Term& term) {
    switch (term.word) {
      case Word::Argument:
        return passed(term) ? build_.merged(passed(term)->parts) : Operand();
      case Word::Arguments:
        return arguments_from(term.number - 1, 0);
      case Word::Slot:
        return call_.return_slot;
      case Word::New:
        return block_ ? block_ : block_ = library_.new_block();
      case Word::Storage:
        return storage_ ? storage_ : storage_ = library_.new_block();
      case Word::Foreign:
        return library_.is_shared ? Operand(kExternalConstant) : Operand();
      case Word::External:
        return kExternalConstant;
      case Word::Outside:
        return outside(term);
      case Word::Input:
        return library_.is_typed() ? Operand(library_.exposed()) : kExternalConstant;
      case Word::Exported:
        return exported(passed(term.operands[0]), passed(term.operands[1]));
      case Word::Listed:
        return listed(term.operands.front());
      case Word::Inside:
        return build_.shifted(union_of(term.operands), Span{Offsets::anywhere()}, Statement::kStep);
      case Word::Characters:
        return build_.shifted(value_of(term.operands[0]),
                              Span{{}, std::clamp<int64_t>(term.operands[1].number, 1, kFar)},
                              Statement::kMember | Statement::kToArray | Statement::kToCharacters);
      case Word::Offset:
      case Word::Words: {
        const int64_t bytes =
            term.operands[1].number * (term.word == Word::Words ? program_.pointer_size : 1);
        return build_.shifted(value_of(term.operands[0]), Offsets::exactly(bytes), true);
      }
      case Word::Bytes:
      case Word::Deref:
      case Word::Fields:
        note(term.operands.front(), read_);
        [[fallthrough]];
      case Word::State:
      case Word::Text:
        return load(term);
      case Word::Printed:
        return printed(term.operands.front());
      case Word::Linked:
        return linked(term);
      case Word::List:
      case Word::Relist:
        return list(term);
      case Word::Call:
        return call_back(term, CallKind::Plain);
      case Word::Thread:
      case Word::Later:
        return call_back(term, CallKind::Thread);
      case Word::AtExit:
        return call_back(term, CallKind::AtExit);
      default:
        return {};
    }
  }

  // The numbers around a record's pointers are read, but are no part of the value.
  Operand load(const Part& part) {
    if (part.span != Span::onward().as(kNumberAccess)) return build_.load(part.pointer, part.span);
    build_.emit({.op = Op::Load, .pointer = part.pointer, .span = build_.span(part.span)});
    return {};
  }

  Operand load(const Term& place) {
    std::vector<Operand> values;
    for (const Part& part : parts_of(place)) values.push_back(load(part));
    for (Operand value : values)
      if (value.reg()) program_.registers[value.reg()].narrow = width_ != 0 && width_ < program_.pointer_size;
    return library_.is_typed() && place.word == Word::Text ? library_.exposed() : build_.merged(values);
  }

  Operand outside(const Term& term, TypeId record = {}) {
    const Operand memory = library_.outside(term.operands.front().name);
    library_.note_type(memory, record);
    // Nothing is known of a library's memory that a user names, so a call into it runs unknown code.
    if (is_users_ && library_.is_typed())
      program_.objects[program_.constant_object(memory)].roles.add(Role::MayHoldCode);
    for (const Term& held : std::span(term.operands).subspan(1)) library_.let_hold(memory, value_of(held));
    if (term.operands.front().name == "facet") library_.fill_facets(memory);
    // The library allocates these, and the program looks into them.
    const bool is_allocated =
        allocates_outside_ || contains(std::array{"string", "addrinfo"}, term.operands.front().name);
    return is_allocated && library_.own_allocator ? build_.merged({{memory, kExternalConstant}}) : memory;
  }

  // RTLD_DEFAULT and RTLD_NEXT, which are no addresses, also search the libraries that are linked.
  Operand exported(const Argument* handle, const Argument* name) {
    const StringId symbol = name ? name->text : kEmptyString;
    std::vector<Operand> found = library_.exports(symbol);
    const bool is_default = handle && handle->parts == std::vector{Operand()};
    if (is_default && (symbol == kEmptyString || found.empty())) found.emplace_back(kExternalConstant);
    return build_.merged(found);
  }

  // A va_list is its arguments, or a pointer to them, as the target has it. The typed model exposes what a
  // format prints at the call that has the format.
  Operand listed(const Term& list) {
    if (library_.is_typed()) return {};
    const Operand pointer = value_of(list);
    return build_.merged({{pointer, build_.load(pointer, Span::onward())}});
  }

  std::vector<Span> links_of(const Term& term) {
    const Span all = Span::of(0, term.operands.front().number * program_.pointer_size);
    const Term& first = term.operands[1];
    const TypeId node =
        pointee_of({first.word == Word::Arguments ? Word::Argument : first.word, first.number});
    std::vector<Span> links;
    if (library_.is_typed() && node && program_.types[node].size >= all.size)
      for_each_scalar(program_, node, all, [&](const Scalar& link) {
        links.push_back(link.bytes.as(build_.access_type(link.access())));
      });
    return links.empty() ? std::vector{all} : links;
  }

  // The given nodes, and all that their links lead to.
  Operand linked(const Term& term) {
    const RegisterId nodes = build_.temporary();
    build_.copy(nodes, union_of(std::span(term.operands).subspan(1)));
    for (const Span& link : links_of(term)) build_.copy(nodes, build_.load(nodes, link));
    return nodes;
  }

  // Each node starts with its element, and its links follow.
  Operand list(const Term& term) {
    const RegisterId nodes = build_.temporary();
    build_.copy(nodes, union_of(std::span(term.operands).subspan(1)));
    for (int64_t i = 1; i <= term.operands.front().number; ++i) {
      const Span link = Offsets::exactly(i * program_.pointer_size) + build_.word();
      build_.copy(nodes, build_.load(nodes, link));
      if (term.word == Word::Relist) build_.store(nodes, link, nodes);
    }
    return nodes;
  }

  Operand arguments_from(size_t first, uint32_t except) {
    std::vector<Operand> values;
    for (size_t i = first; i < call_.arguments.size(); ++i)
      if ((call_.arguments[i].flags & except) == 0)
        values.insert(values.end(), call_.arguments[i].parts.begin(), call_.arguments[i].parts.end());
    return build_.merged(values);
  }

  Operand printed(const Term& format) {
    write_counts(build_,
                 std::span(call_.arguments).subspan(std::min<size_t>(format.number, call_.arguments.size())));
    if (library_.is_typed()) return printed_addresses(format.number);
    const Operand numbers = arguments_from(format.number, Argument::kPrintedAsText);
    const Operand strings = arguments_from(format.number - 1, Argument::kPrintedAsValue);
    return build_.merged({{numbers, build_.load(strings, Span::onward(Content::Text))}});
  }

  // Where the format is no literal, all but the strings may be printed as addresses.
  Operand printed_addresses(size_t first) {
    std::vector<Operand> values;
    for (const Argument& value :
         std::span(call_.arguments).subspan(std::min(first, call_.arguments.size()))) {
      const bool is_string = value.pointee && program_.types[value.pointee].size == 1;
      const bool is_known = (value.flags & (Argument::kPrintedAsText | Argument::kPrintedAsValue)) != 0;
      if (is_known ? value.has(Argument::kPrintedAsAddress) : !is_string)
        values.insert(values.end(), value.parts.begin(), value.parts.end());
    }
    return build_.merged(values);
  }

  Operand call_back(const Term& term, CallKind kind) {
    if (const Term& callee = term.operands.front();
        callee.word == Word::State && !library_.may_be_set(callee.name))
      return {};
    Call back{.kind = kind, .callee = value_of(term.operands.front()), .via = function_, .site = call_.site};
    if (!back.callee) return {};
    back.only_binds = term.word == Word::Later;
    if (is_of_kernel_)
      build_.store(library_.address_of_given(std::string(program_.text(program_.objects[function_].symbol))),
                   build_.word(), back.callee);
    for (const Term& operand : std::span(term.operands).subspan(1))
      back.arguments.push_back(argument(value_of(operand)));
    const RegisterId result = build_.temporary();
    back.results = {result};
    // The library may make the call any number of times, or not at all.
    if (kind == CallKind::Plain) build_.emit(Op::Rejoin);
    build_.call(std::move(back));
    if (kind == CallKind::Plain) build_.emit(Op::Rejoin);
    return result;
  }

  Library& library_;
  Rewriter& build_;
  PreparedProgram& program_;
  ObjectId function_;
  const Call& call_;
  int64_t width_;
  std::vector<bool> read_;
  std::vector<bool> written_;
  Operand block_;
  Operand storage_;
  bool allocates_outside_ = false;
  bool returns_ = false;
  bool is_of_kernel_ = false;
  bool is_users_ = false;
  bool is_private_ = false;
};

}  // namespace

void instantiate(Library& library, const Model& model, ObjectId function, const Call& call) {
  const Model* common = model.library.empty() ? nullptr : library.models.find("library." + model.library);
  Instance(library, function, call).emit(model, common);
}

}  // namespace aliasfi
