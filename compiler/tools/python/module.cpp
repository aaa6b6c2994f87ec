// relc._native, on which the package in python/relc is built.

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <tuple>

#include "compiler/syntax/parse.h"
#include "compiler/tools/api/model_handle.h"
#include "compiler/tools/python/data.h"
#include "compiler/tools/python/workers.h"
#include "runtime/output/pages/results.h"
#include "runtime/output/results/json.h"
#include "runtime/output/results/text.h"
#include "runtime/support/base/progress.h"
#include "runtime/support/base/wording.h"

namespace relc::python {
namespace {

using ReplyPtr = std::shared_ptr<ModelHandle::Reply>;

class Interruption : public Progress {
 public:
  void begin_statement(const Span& /*statement*/) override {}
  void end_run() override {}
  void announce(std::string_view /*activity*/) override {}
  bool may_continue() override { return !is_asked_for; }

  std::atomic<bool> is_asked_for = false;
};

ReplyPtr ask_handle(const std::shared_ptr<ModelHandle>& handle,
                    const std::optional<std::string>& expression, const pybind11::dict& params) {
  ParamValues values;
  for (const auto& [name, value] : params)
    values.emplace_back(name.cast<std::string>(), from_python(value));
  auto reply = std::make_shared<ModelHandle::Reply>();
  const auto interruption = std::make_shared<Interruption>();
  run_on_worker([handle, expression, given = std::move(values), reply,
                 interruption] { *reply = handle->ask(expression, given, interruption.get()); },
                [&] { interruption->is_asked_for = true; });
  return reply;
}

std::string method_names(const Result& result) {
  std::vector<std::string> names;
  for (const MethodUse& use : result.methods) {
    if (std::ranges::count(names, use.method.name) == 0) names.push_back(use.method.name);
  }
  return join(names, "; ");
}

pybind11::list results_in(const ModelHandle::Reply& reply) {
  pybind11::list list;
  for (const Result& result : reply.outcome.results) {
    if (result.kind == Result::Kind::Expect || result.is_working) continue;
    const bool is_table = result.kind == Result::Kind::Table || result.kind == Result::Kind::Plot;
    pybind11::list rows;
    for (const std::vector<Datum>& row : result.rows) rows.append(to_python(row));
    list.append(pybind11::make_tuple(
        is_table ? "table" : "value", to_python_text(result.name), method_names(result),
        is_table ? pybind11::object(pybind11::make_tuple(result.columns, rows))
                 : to_python(result.value)));
  }
  return list;
}

pybind11::list diagnostics_in(const ModelHandle::Reply& reply) {
  pybind11::list list;
  for (const Diagnostic& diagnostic : reply.outcome.diagnostics) {
    const Span& span = diagnostic.span;
    const Position start = span.file != nullptr ? span.start() : Position{0, 0};
    const char* severity = diagnostic.severity == Severity::Warning ? "warning"
                           : diagnostic.severity == Severity::Limit ? "limit"
                                                                    : "error";
    list.append(pybind11::make_tuple(
        severity, to_python_text(span.file != nullptr ? span.file->path() : ""), start.line,
        start.column, to_python_text(diagnostic.message), to_python_text(diagnostic.hint),
        to_python_text(results::diagnostic_as_text(diagnostic, {}))));
  }
  return list;
}

std::string reply_as_text(const ModelHandle::Reply& reply) {
  return results::results_as_text(reply.outcome, {reply.digits});
}

std::string reply_as_json(const ModelHandle::Reply& reply) {
  return results::outcome_as_json(reply.outcome);
}

std::string reply_as_html(const ModelHandle::Reply& reply) {
  const auto markup = pages::html_markup();
  const pages::ResultWriter write(*markup, reply.digits, reply.outcome.time_unit);
  std::string html;
  std::size_t passed = 0;
  std::size_t failed = 0;
  for (const Result& result : reply.outcome.results) {
    if (result.kind == Result::Kind::Expect)
      ++(result.passed ? passed : failed);
    else
      html += write(result);
  }
  return passed + failed == 0
             ? html
             : html + markup->note(results::expect_count_as_text(passed, failed, {}));
}

std::string failed_expects_of(const ModelHandle::Reply& reply) {
  std::string text;
  for (const Result& result : reply.outcome.results) {
    if (result.kind == Result::Kind::Expect && !result.passed)
      text += results::failed_expect_as_text(result, reply.outcome.time_unit, {reply.digits});
  }
  return text;
}

template <std::string (*write)(const ModelHandle::Reply&)>
pybind11::str written(const ReplyPtr& reply) {
  const auto text = std::make_shared<std::string>();
  run_on_worker([reply, text] {
    const PlainLocale locale;
    *text = write(*reply);
  });
  return to_python_text(*text);
}

// What a statement would replace in an earlier cell of a notebook. Empty for one that gives output.
std::string declared_by(const syntax::Node& statement) {
  if (syntax::is_declaration(statement)) return statement[0].text;
  if (statement.is(syntax::Kind::Unit)) return "the unit";
  if (!statement.is(syntax::Kind::Import)) return {};
  return statement[1].is_present() ? statement[1].text : std::string(statement.span.text());
}

// With their first bytes and their ends. Faults are left for the compiler to report.
auto statements_in(const std::string& source) {
  const auto found =
      std::make_shared<std::vector<std::tuple<std::string, std::size_t, std::size_t>>>();
  run_on_worker([source, found] {
    fault_in([&] {
      const std::lock_guard lock(parser_mutex());
      const SourceFile file("<cell>", source);
      Diagnostics ignored;
      const Span whole{&file, 0, static_cast<std::uint32_t>(source.size())};
      const syntax::ParsedText parsed = syntax::parse_statements(whole, ignored);
      for (const syntax::Node& statement : parsed.root.children)
        found->emplace_back(declared_by(statement), statement.span.begin, statement.span.end);
    });
  });
  return *found;
}

}  // namespace
}  // namespace relc::python

// NOLINTNEXTLINE: the macro's own code
PYBIND11_MODULE(_native, native) {
  using namespace relc;
  using namespace relc::python;
  using Reply = ModelHandle::Reply;
  pybind11::class_<Reply, ReplyPtr>(native, "Reply")
      .def_property_readonly("status",
                             [](const Reply& reply) { return exit_status(reply.outcome); })
      .def_property_readonly("time_unit",
                             [](const Reply& reply) { return reply.outcome.time_unit; })
      .def_property_readonly("diagnostics", diagnostics_in)
      .def_property_readonly("results", results_in)
      .def("text", written<reply_as_text>)
      .def("html", written<reply_as_html>)
      .def("json", written<reply_as_json>)
      .def("failed_expects", written<failed_expects_of>);
  pybind11::class_<ModelHandle, std::shared_ptr<ModelHandle>>(native, "Handle")
      .def(pybind11::init(
          [](const std::string& source, std::string path, std::vector<std::string> flags) {
            return std::make_shared<ModelHandle>(
                source, api::Options{.path = std::move(path), .flags = std::move(flags)});
          }))
      .def("ask", ask_handle);
  native.def("statements", statements_in);
  native.def("number_text", [](double value, double error, bool is_simulated) {
    const PlainLocale locale;
    return results::format_digits({value, error, 0, is_simulated}, results::kDefaultDigits);
  });
  native.def("unit_text", results::unit_text);
  native.def("page_style", embedded::page_style);
  native.def("version", api::version);
}
