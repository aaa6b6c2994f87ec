#include <algorithm>
#include <cmath>

#include "compiler/tools/api/model_handle.h"
#include "compiler/tools/api/public_outcome.h"
#include "compiler/tools/command/command_line.h"

namespace relc {
namespace {

Datum datum_of(const api::Value& value) {
  const auto data_of = [](const std::vector<api::Value>& values) {
    std::vector<Datum> data;
    std::ranges::transform(values, std::back_inserter(data), datum_of);
    return data;
  };
  switch (value.kind) {
    case api::Value::Kind::Truth:
      return {value.truth};
    case api::Value::Kind::Number:
      if (std::isnan(value.number)) throw Error("a param cannot be NaN");
      return {datum::Number{value.number, value.error, value.time_power, value.is_simulated}};
    case api::Value::Kind::Text:
      return {datum::Text{value.text}};
    case api::Value::Kind::List:
      return {datum::List{data_of(value.items)}};
    case api::Value::Kind::Map:
      return {datum::Map{data_of(value.keys), data_of(value.items)}};
    default:
      return {};
  }
}

}  // namespace

class api::Model::Handle {
 public:
  Handle(std::string_view source, const Options& options) : handle_(source, options) {}

  Outcome ask(const std::optional<std::string>& expression, const std::vector<Param>& params) {
    Outcome outcome;
    const std::optional<relc::Diagnostic> fault = fault_in([&] {
      const PlainLocale locale;
      ParamValues values;
      for (const Param& param : params) values.emplace_back(param.name, datum_of(param.value));
      const ModelHandle::Reply reply = handle_.ask(expression, values);
      outcome = public_outcome(reply.outcome, reply.digits);
    });
    return fault ? public_outcome({.diagnostics = {*fault}}, results::kDefaultDigits) : outcome;
  }

 private:
  ModelHandle handle_;
};

api::Param::Param(std::string param_name, double number)
    : Param(std::move(param_name), Value{.kind = Value::Kind::Number, .number = number}) {}

api::Param::Param(std::string param_name, Value given)
    : name(std::move(param_name)), value(std::move(given)) {}

api::Model::Model(std::string_view source, const Options& options)
    : handle_(std::make_shared<Handle>(source, options)) {}

api::Outcome api::Model::run(const std::vector<Param>& params) const {
  return handle_->ask(std::nullopt, params);
}

api::Outcome api::Model::eval(std::string_view expression, const std::vector<Param>& params) const {
  return handle_->ask(std::string(expression), params);
}

const api::Value* api::Value::field(std::string_view name) const {
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (keys[i].kind == Kind::Text && keys[i].text == name) return &items[i];
  }
  return nullptr;
}

api::Outcome api::run(std::string_view source, const Options& options) {
  return Model(source, options).run();
}

std::string api::version() {
  const std::string text = command::version_text();
  return text.substr(text.find(' ') + 1);
}

}  // namespace relc
