#include "runtime/support/base/diagnostic.h"

namespace relc {

void Diagnostic::reached_from(const Span& caller) {
  if (span.file == nullptr || (!span.is_users() && caller.is_users())) span = caller;
}

Error::Error(Diagnostic diagnostic)
    : diagnostic_(std::make_shared<Diagnostic>(std::move(diagnostic))) {}

Error::Error(std::string message, std::string hint)
    : Error(Span{}, std::move(message), std::move(hint)) {}

Error::Error(const Span& span, std::string message, std::string hint)
    : Error(Diagnostic{Severity::Error, span, std::move(message), std::move(hint), {}}) {}

LimitError::LimitError(std::string message, std::string hint)
    : LimitError(Span{}, std::move(message), std::move(hint)) {}

LimitError::LimitError(const Span& span, std::string message, std::string hint)
    : Error(Diagnostic{Severity::Limit, span, std::move(message), std::move(hint), {}}) {}

}  // namespace relc
