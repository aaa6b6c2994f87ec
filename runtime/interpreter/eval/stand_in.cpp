#include "runtime/interpreter/eval/stand_in.h"

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/ir/program.h"

namespace relc::eval {
namespace {

RunOptions kept_to_one_thread(RunOptions options, Memo& memo) {
  options.limits.threads = 1;
  options.limits.ranks = nullptr;
  options.limits.memo = &memo;
  return options;
}

}  // namespace

StandIn::StandIn(const Interpreter& original)
    : options_(kept_to_one_thread(original.options(), memo_)),
      interpreter_(original.program(), options_, original.natives()) {
  for (int module = 0; module < std::ssize(original.program().modules); ++module)
    frames_[original.module_frame(module).get()] = interpreter_.module_frame(module);
  for (const auto& [param, value] : original.given_params()) interpreter_.set_param(*param, value);
}

// A function and the frame that holds it hold each other.
StandIn::~StandIn() {
  for (const auto& [original, frame] : frames_) {
    if (frame) frame->slots.clear();
  }
}

std::optional<Slot> StandIn::adopt_slot(const Slot& slot) {
  if (!slot.is_given()) return Slot();
  const std::optional<Value> value =
      slot.state == Slot::State::Ready ? adopt(slot.value) : std::nullopt;
  return value ? std::optional(Slot(*value)) : std::nullopt;
}

std::optional<FramePtr> StandIn::adopt_frame(const FramePtr& frame) {
  if (!frame) return frame;
  if (const auto known = frames_.find(frame.get()); known != frames_.end())
    return known->second ? std::optional(known->second) : std::nullopt;
  const std::optional<FramePtr> parent = adopt_frame(frame->parent);
  if (!frame->parent || !parent || frame->defers_model_arguments) return std::nullopt;
  const FramePtr own = frames_[frame.get()] = make_frame(*frame->scope, *parent);
  for (std::size_t i = 0; i < frame->slots.size(); ++i) {
    if (const std::optional<Slot> slot = adopt_slot(frame->slots[i])) {
      own->slots[i] = *slot;
    } else if (frame->scope->bindings[i].kind != ir::Binding::Kind::Value) {
      own->slots.clear();
      frames_[frame.get()] = nullptr;
      return std::nullopt;
    }
  }
  return own;
}

std::optional<Value> StandIn::adopt(const Value& value) {
  if (value.is_collection()) {
    List items;
    for (const Value& item : items_of(value)) {
      std::optional<Value> own = adopt(item);
      if (!own) return std::nullopt;
      items.push_back(std::move(*own));
    }
    return with_items(value, std::move(items));
  }
  if (const auto* closure = value.as<Closure>()) {
    const std::optional<FramePtr> frame = adopt_frame(closure->frame);
    return frame ? std::optional<Value>(Closure{closure->function, *frame}) : std::nullopt;
  }
  if (const auto* model = value.as<ModelValue>()) {
    const std::optional<FramePtr> frame = adopt_frame(model->frame);
    if (model->declaration == nullptr || !frame) return std::nullopt;
    ModelValue own{model->name, model->declaration, *frame, model->called, {}, model->call};
    for (const Slot& argument : model->arguments) {
      const std::optional<Slot> slot = adopt_slot(argument);
      if (!slot) return std::nullopt;
      own.arguments.push_back(*slot);
    }
    return own;
  }
  return value.kind() == Kind::Law || value.depends_on_state() ? std::nullopt
                                                               : std::optional(value);
}

}  // namespace relc::eval
