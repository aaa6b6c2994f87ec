#pragma once

// A text or a law that remembers where it came from, and is otherwise like any other. The tag lives
// in the deleter of its box, so it goes wherever the value is copied.

#include "runtime/interpreter/eval/value.h"

namespace relc::builtins {

template <class Content, class Tag>
struct TaggedOwner {
  std::shared_ptr<const Content> content;
  Tag tag;

  void operator()(const Content* /*owned above*/) const {}
};

template <class Content, class Tag>
eval::Value tagged(const std::shared_ptr<const Content>& content, Tag tag) {
  return std::shared_ptr<const Content>(content.get(),
                                        TaggedOwner<Content, Tag>{content, std::move(tag)});
}

// Null if it has none. It lives as long as the value.
template <class Content, class Tag>
const Tag* tag_of(const eval::Value& value) {
  const auto* owner = std::get_deleter<TaggedOwner<Content, Tag>>(value.shared<Content>());
  return owner != nullptr ? &owner->tag : nullptr;
}

}  // namespace relc::builtins
