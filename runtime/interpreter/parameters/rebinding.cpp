#include "runtime/interpreter/parameters/rebinding.h"

#include <algorithm>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/stack.h"

namespace relc::parameters {

bool is_plain_data(const Value& value) {
  if (value.is_collection()) return std::ranges::all_of(eval::items_of(value), is_plain_data);
  return value.kind() <= eval::Kind::Symbol || value.kind() == eval::Kind::ClosedForm;
}

// A function and the frame that holds it hold each other.
Rebinding::~Rebinding() {
  for (const auto& [old, own] : frames_) own->slots.clear();
}

// A model that an inner `given` has made keeps the params that it was given.
void Rebinding::add_modules(const eval::Modules& old) {
  const bool is_first = modules_.empty();
  eval::Modules& own = modules_.emplace_back(to_.program());
  for (std::size_t i = 0; i < old.frames.size(); ++i) frames_[old.frames[i]] = own.frames[i];
  for (const ir::Param* param : old.given) {
    const FramePtr& holder = old.frames[param->module];
    own.give(*param, is_first ? slot(holder, param->slot) : eval::Slot([this, holder, param] {
      return moved(from_.force(holder, param->slot));
    }));
  }
  for (const auto& [param, value] : given_) {
    if (is_first || std::ranges::count(old.given, param) == 0) own.give(*param, eval::Slot(value));
  }
}

FramePtr Rebinding::frame(const FramePtr& old) {
  if (!old) return old;
  if (!old->parent && !frames_.contains(old)) add_modules(*old->modules);
  if (const auto known = frames_.find(old); known != frames_.end()) return known->second;
  check_stack();
  FramePtr own = frames_[old] = eval::make_frame(*old->scope, frame(old->parent));
  own->defers_model_arguments = old->defers_model_arguments;
  own->generator = old->generator;
  own->turn = old->turn;
  for (int i = 0; i < std::ssize(old->slots); ++i) {
    if (old->scope->bindings[i].kind != ir::Binding::Kind::Value) own->slots[i] = slot(old, i);
  }
  return own;
}

eval::Slot Rebinding::slot(const FramePtr& old, int index) {
  eval::Slot own([this, old, index] {
    const Value value = from_.force(old, index);
    if (!is_plain_data(value)) return value.depends_on_state() ? value : made_again(old, index);
    return keep_ ? keep_(old->scope->bindings[index], value) : value;
  });
  own.source = old->slots[index].source;
  own.source_frame = frame(old->slots[index].source_frame.lock());
  return own;
}

Value Rebinding::made_again(const FramePtr& old, int index) {
  const eval::Slot& known = old->slots[index];
  if (const FramePtr caller = known.source_frame.lock())
    return to_.evaluate(*known.source, frame(caller));
  if (old->generator == nullptr) return moved(known.value);
  const Value source = to_.evaluate(*old->generator->source, frame(old->parent));
  if (!source.is_collection() || old->turn >= eval::items_of(source).size())
    return moved(known.value);
  const FramePtr turn = eval::make_frame(*old->scope, nullptr);
  to_.unpack(old->generator->pattern, eval::items_of(source)[old->turn], *turn);
  return turn->slots[index].value;
}

// For a value whose expression is no longer known. It reads the new params, and keeps its
// arguments.
Value Rebinding::moved(const Value& value) {
  if (value.is_collection() && !is_plain_data(value)) {
    return eval::with_items(value, mapped<Value>(eval::items_of(value), [this](const Value& item) {
                              return moved(item);
                            }));
  }
  if (const auto* closure = value.as<eval::Closure>())
    return eval::Closure{closure->function, frame(closure->frame)};
  const auto* model = value.as<eval::ModelValue>();
  if (model == nullptr || model->declaration == nullptr) return value;
  eval::ModelValue own{model->name,   model->declaration, frame(model->frame),
                       model->called, model->arguments,   model->call};
  for (eval::Slot& argument : own.arguments) {
    if (argument.state == eval::Slot::State::Ready) argument = eval::Slot(moved(argument.value));
  }
  return own;
}

}  // namespace relc::parameters
