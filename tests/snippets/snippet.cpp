#include "tests/snippets/snippet.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "compiler/tools/command/session.h"
#include "runtime/output/results/text.h"

namespace relc::snippets {
namespace {

// Only to end a hang. Under the sanitizers the slowest snippet takes most of a minute.
constexpr double kSecondsAllowed = 300;

std::string trimmed(std::string text) {
  text.erase(text.find_last_not_of(' ') + 1);
  return text.erase(0, text.find_first_not_of(' '));
}

bool holds_code(const std::string& text) {
  return std::ranges::any_of(split(text, '\n'), [](const std::string& line) {
    return !trimmed(line).empty() && !trimmed(line).starts_with('#');
  });
}

bool meets(const Diagnostic& diagnostic, const Mark& mark, const std::string& path) {
  if (diagnostic.severity != mark.severity || diagnostic.span.file == nullptr) return false;
  if (diagnostic.span.file->path() != path || diagnostic.span.start().line != mark.line)
    return false;
  return mark.is_met_by(diagnostic.message + " " + diagnostic.hint);
}

// A `show` marked with its true value must hold that within its error, and have a digit to show.
// An interval of 95% gets twice its width.
std::string fault_of_stated_error(const Result& result, const std::string& line) {
  const std::string mark = "# true value:";
  const auto* number = std::get_if<datum::Number>(&result.value.content);
  if (line.find(mark) == std::string::npos) return "";
  const double right = std::stod(line.substr(line.find(mark) + mark.size()));
  if (number != nullptr && number->error < std::abs(right) / 2 &&
      std::abs(number->value - right) <=
          (number->simulated ? 2 : 1) * number->error + 1e-12 * std::abs(right))
    return "";
  return fmt::format("{}\n  gave {} ± {}\n", line, number != nullptr ? number->value : 0,
                     number != nullptr ? number->error : 0);
}

}  // namespace

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> pieces;
  std::istringstream stream(text);
  for (std::string piece; std::getline(stream, piece, separator);) pieces.push_back(piece);
  return pieces;
}

std::vector<Mark> marks_in(const std::string& text) {
  const std::vector<std::pair<std::string, Severity>> kinds{{"# error:", Severity::Error},
                                                            {"# limit:", Severity::Limit},
                                                            {"# warning:", Severity::Warning}};
  std::vector<Mark> marks;
  int number = 0;
  for (const std::string& line : split(text, '\n')) {
    ++number;
    for (const auto& [opening, severity] : kinds) {
      const std::size_t at = line.find(opening);
      // A page may quote a mark in its prose.
      if (at != std::string::npos && (at == 0 || line[at - 1] != '`'))
        marks.push_back({number, severity, line.substr(at + opening.size())});
    }
  }
  return marks;
}

bool Mark::is_met_by(const std::string& said) const {
  return std::ranges::all_of(split(words, ','), [&](const std::string& word) {
    return said.find(trimmed(word)) != std::string::npos;
  });
}

std::vector<Snippet> split_snippets(const std::string& path, const std::string& text) {
  const std::string separator = "# ---";
  std::vector<Snippet> snippets{{path, "", "", true}};
  std::size_t number = 0;
  for (const std::string& line : split(text, '\n')) {
    if (line.starts_with(separator)) {
      snippets.push_back(
          {path, trimmed(line.substr(separator.size())), std::string(number, '\n'), true});
    }
    snippets.back().text += line + '\n';
    ++number;
  }
  if (snippets.size() > 1 && !holds_code(snippets.front().text)) snippets.erase(snippets.begin());
  return snippets;
}

std::string faults_of(const Snippet& snippet, std::vector<std::string>& provoked) {
  Session session;
  Job job{SourceText{snippet.path, snippet.text}};
  job.options.limits.deadline = seconds_now() + kSecondsAllowed;
  const Outcome outcome = session.run(std::move(job));
  std::vector<Mark> marks = marks_in(snippet.text);
  std::string faults;
  for (const Diagnostic& diagnostic : outcome.diagnostics) {
    provoked.insert(provoked.end(), {diagnostic.message, diagnostic.hint});
    for (const Note& note : diagnostic.notes) provoked.push_back(note.message);
    const auto mark = std::ranges::find_if(
        marks, [&](const Mark& candidate) { return meets(diagnostic, candidate, snippet.path); });
    if (mark != marks.end())
      mark->is_met = true;
    else
      faults += (diagnostic.severity == Severity::Limit ? "(a limit) " : "") +
                results::diagnostic_as_text(diagnostic, {});
  }
  for (const Mark& mark : marks) {
    if (mark.is_met) continue;
    faults +=
        fmt::format("{}:{}: no diagnostic met the mark:{}\n", snippet.path, mark.line, mark.words);
  }
  bool checks_something = !marks.empty();
  const std::vector<std::string> lines = split(snippet.text, '\n');
  for (const Result& result : outcome.results) {
    if (snippet.must_check_something && result.kind == Result::Kind::Value &&
        result.span.file->path() == snippet.path) {
      const std::string& line = lines.at(result.span.start().line - 1);
      checks_something |= line.find("# true value:") != std::string::npos;
      faults += fault_of_stated_error(result, line);
    }
    if (result.kind != Result::Kind::Expect) continue;
    checks_something = true;
    if (!result.passed) faults += results::failed_expect_as_text(result, outcome.time_unit, {});
  }
  if (faults.empty() && snippet.must_check_something && !checks_something) {
    return "it has neither an `expect` nor a mark\n";
  }
  return faults;
}

}  // namespace relc::snippets
