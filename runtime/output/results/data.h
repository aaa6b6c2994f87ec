#pragma once

// Looking inside a Datum.

#include <string_view>

#include "runtime/support/base/result.h"

namespace relc::results {

// Null where the value is of another kind.
template <class Content>
const Content* as(const Datum& value) {
  return std::get_if<Content>(&value.content);
}

inline const Datum* field(const datum::Map& record, std::string_view name) {
  for (std::size_t i = 0; i < record.keys.size(); ++i) {
    const auto* key = as<datum::Text>(record.keys[i]);
    if (key != nullptr && key->text == name) return &record.values[i];
  }
  return nullptr;
}

// Null where the field is missing or of another kind.
template <class Content>
const Content* field_as(const datum::Map& record, std::string_view name) {
  const Datum* value = field(record, name);
  return value != nullptr ? as<Content>(*value) : nullptr;
}

// Of a list or a map; empty for anything else.
inline std::string_view role_of(const Datum& value) {
  if (const auto* list = as<datum::List>(value)) return list->role;
  return as<datum::Map>(value) != nullptr ? std::string_view(as<datum::Map>(value)->role) : "";
}

// A piece of a line that no space comes before.
inline bool is_punctuation(const Datum& piece) {
  const auto* text = as<datum::Text>(piece);
  return text != nullptr && (text->text == "," || text->text == ".");
}

}  // namespace relc::results
