#include "models/instance.h"

#include "prepare/wrappers.h"
#include "support/algorithm.h"
#include "support/text.h"

namespace aliasfi {
namespace {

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

  void emit(const Model& model) {
    for (const Term& effect : model.effects) perform(effect);
    if (!returns_ && program_.text(call_.signature.classes).starts_with('p')) give(kExternalConstant);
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
        build_.emit({.op = Op::Load, .pointer = pointer, .span = build_.span(Span::onward())});
      if (!written_[i] && passed.has(Argument::kWritable)) build_.store(pointer, Span::onward(), {});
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
        return assign(effect.operands.front(), union_of(std::span(effect.operands).subspan(1)));
      case Word::Copy:
        return copy(effect.operands);
      case Word::Escape:
        return build_.escape(union_of(effect.operands));
      case Word::Relink: {
        const Operand nodes = linked(effect);
        build_.store(nodes, links_of(effect), nodes);
        return;
      }
      case Word::Sync:
        build_.emit(Op::Sync);
        return;
      default:
        value_of(effect);
    }
  }

  void assign(const Term& place, Operand value) {
    if (place.word == Word::Return) return give(value);
    if (place.word == Word::Bytes || place.word == Word::Deref) note(place.operands.front(), written_);
    if (const Operand pointer = pointer_of(place)) build_.store(pointer, span_of(place), value);
  }

  Operand pointer_of(const Term& place) {
    if (place.word == Word::State) return library_.address_of_state(place.name);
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

  Span span_of(const Term& place) const {
    if (place.word == Word::Text) return Span::onward(Content::Text);
    if (place.word != Word::Bytes)
      return width_ == 0 ? build_.word() : Span::of(0, width_, width_ == 1 ? Content::Bytes : Content::Value);
    const int64_t size = size_of(std::span(place.operands).subspan(1));
    return size == kFar ? Span::onward() : Span::of(0, size, Content::Bytes);
  }

  // The size of the records that a copy of unknown length most likely repeats.
  int64_t period_of(std::span<const Term> operands) const {
    for (size_t i = operands.size(); i-- > 0;) {
      const Argument* hint = passed(operands[i]);
      if (hint && !hint->has(Argument::kExactNumber) && hint->number >= program_.pointer_size)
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
    std::vector<Span> parts =
        copy_parts(size_of(operands.subspan(2)), period_of(operands), program_.pointer_size);
    parts.push_back(Span::text());
    std::vector<Operand> values;
    values.reserve(parts.size());
    for (const Span& part : parts) values.push_back(build_.load(from, part));
    for (size_t i = 0; i < parts.size(); ++i) build_.store(to, parts[i], values[i]);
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
      case Word::External:
        return kExternalConstant;
      case Word::Inside:
        return build_.blurred(union_of(term.operands));
      case Word::Offset:
      case Word::Words: {
        const int64_t bytes =
            term.operands[1].number * (term.word == Word::Words ? program_.pointer_size : 1);
        return build_.shifted(value_of(term.operands[0]), Offsets::exactly(bytes), true);
      }
      case Word::Bytes:
      case Word::Deref:
        note(term.operands.front(), read_);
        [[fallthrough]];
      case Word::State:
      case Word::Text:
        return build_.load(pointer_of(term), span_of(term));
      case Word::Printed:
        return printed(term.operands.front());
      case Word::Linked:
        return linked(term);
      case Word::Call:
        return call_back(term, CallKind::Plain);
      case Word::Thread:
        return call_back(term, CallKind::Thread);
      case Word::AtExit:
        return call_back(term, CallKind::AtExit);
      default:
        return {};
    }
  }

  Span links_of(const Term& term) const {
    return Span::of(0, term.operands.front().number * program_.pointer_size);
  }

  // The given nodes, and all that their links lead to.
  Operand linked(const Term& term) {
    const RegisterId nodes = build_.temporary();
    build_.copy(nodes, union_of(std::span(term.operands).subspan(1)));
    build_.copy(nodes, build_.load(nodes, links_of(term)));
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
    const Operand numbers = arguments_from(format.number, Argument::kPrintedAsText);
    const Operand strings = arguments_from(format.number - 1, Argument::kPrintedAsValue);
    return build_.merged({{numbers, build_.load(strings, Span::onward(Content::Text))}});
  }

  Operand call_back(const Term& term, CallKind kind) {
    Call back{.kind = kind, .callee = value_of(term.operands.front()), .via = function_, .site = call_.site};
    if (!back.callee) return {};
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
  Builder& build_;
  Program& program_;
  ObjectId function_;
  const Call& call_;
  int64_t width_;
  std::vector<bool> read_;
  std::vector<bool> written_;
  Operand block_;
  bool returns_ = false;
};

}  // namespace

Operand Library::new_block() {
  const RegisterId block = build.temporary();
  build.copy(block, build.address_of(add_heap_object(build, build.current_function())));
  if (own_allocator) build.copy(block, kExternalConstant);
  return block;
}

Operand Library::address_of_state(const std::string& name) {
  return build.address_of(memoised(state, name, [&] {
    // Public, because code without a Program uses the same library.
    const StringId text = build.string(concat("library@", name));
    return build.program().objects.add(
        {.flags = Object::kPublic | Object::kArtificial | Object::kMany, .name = text, .symbol = text});
  }));
}

void instantiate(Library& library, const Model& model, ObjectId function, const Call& call) {
  Instance(library, function, call).emit(model);
}

}  // namespace aliasfi
