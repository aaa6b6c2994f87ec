#include "tests/snippets/messages.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "runtime/support/files/files.h"
#include "tests/snippets/snippet.h"

namespace relc::snippets {
namespace {

struct CodeToken {
  std::string text;  // of a text, its contents
  bool is_text = false;
  int line = 0;

  bool is(std::string_view other) const { return !is_text && text == other; }
  bool opens() const { return is("(") || is("{") || is("["); }
  bool closes() const { return is(")") || is("}") || is("]"); }
};

bool is_word_byte(char byte) {
  return std::isalnum(static_cast<unsigned char>(byte)) != 0 || byte == '_';
}

// From the opening quote at `at` to past the closing one.
std::string read_quoted(const std::string& code, std::size_t& at) {
  std::string contents;
  const char quote = code[at];
  for (++at; at < code.size() && code[at] != quote; ++at) {
    if (code[at] == '\\') ++at;
    contents += code[at];
  }
  ++at;
  return contents;
}

// Enough of C++ to pair brackets and find texts. Neighbouring texts are joined.
std::vector<CodeToken> tokens_of_code(const std::string& code) {
  std::vector<CodeToken> tokens;
  int line = 1;
  for (std::size_t at = 0; at < code.size();) {
    const std::size_t start = at;
    if (code.compare(at, 2, "//") == 0) {
      at = code.find('\n', at);
    } else if (code.compare(at, 2, "R\"") == 0) {
      at = code.find(')' + code.substr(at + 2, code.find('(', at) - at - 2) + '"', at);
      at = code.find('"', at) + 1;
    } else if (code[at] == '"') {
      if (tokens.empty() || !tokens.back().is_text) tokens.push_back({"", true, line});
      tokens.back().text += read_quoted(code, at);
    } else if (code[at] == '\'') {
      read_quoted(code, at);
      tokens.push_back({"'", false, line});
    } else if (is_word_byte(code[at])) {
      while (is_word_byte(code[at]) || (code[at] == '\'' && std::isdigit(code[start]) != 0)) ++at;
      tokens.push_back({code.substr(start, at - start), false, line});
    } else if (const char byte = code[at++]; byte != ' ' && byte != '\n') {
      tokens.push_back({{byte}, false, line});
    }
    line += std::count(code.begin() + start, code.begin() + std::min(at, code.size()), '\n');
  }
  return tokens;
}

bool is_raising_name(const std::string& name) {
  constexpr std::array kNames{"Error", "LimitError", "Unsolvable", "TooLarge",
                              "error", "error_at",   "fail",       "fault",
                              "raise", "report",     "warning",    "warn"};
  return std::ranges::count(kNames, name) > 0 || name.starts_with("fail_") ||
         name.starts_with("refus");
}

// Whether a message follows among the arguments that start after the token at `at`.
bool starts_message(const std::vector<CodeToken>& tokens, std::size_t at) {
  if (at < 1 || at + 4 >= tokens.size()) return false;
  if (tokens[at].is("=")) return tokens[at - 1].is("message");
  if (!tokens[at].opens()) return false;
  const bool starts_with_place = tokens[at + 2].is(".") && tokens[at + 3].is("span");
  return tokens[at + 1].is("Severity") || (tokens[at].is("{") && starts_with_place) ||
         (tokens[at].is("(") && !tokens[at - 1].is_text && is_raising_name(tokens[at - 1].text));
}

// The sentences of the first argument that has any, but not those that only fill a `{}`.
std::vector<const CodeToken*> sentences_after(const std::vector<CodeToken>& tokens,
                                              std::size_t at) {
  std::vector<const CodeToken*> sentences;
  std::vector<bool> is_past_comma;  // for each bracket that is open
  for (++at; at < tokens.size() && !tokens[at].is(";"); ++at) {
    const CodeToken& token = tokens[at];
    if (is_past_comma.empty() && (token.closes() || (token.is(",") && !sentences.empty()))) break;
    if (token.opens()) is_past_comma.push_back(false);
    if (token.closes()) is_past_comma.pop_back();
    if (token.is(",") && !is_past_comma.empty()) is_past_comma.back() = true;
    if (token.is_text && token.text.find(' ') != std::string::npos &&
        std::ranges::count(is_past_comma, true) == 0)
      sentences.push_back(&token);
  }
  return sentences;
}

// What stands between its fields. `{{}}` is a field too, since a fault of a term fills it later.
std::vector<std::string> fixed_pieces(const std::string& form) {
  std::vector<std::string> pieces(1);
  for (std::size_t at = 0; at < form.size(); ++at) {
    const std::size_t end = form[at] == '{' ? form.find('}', at) : std::string::npos;
    if (end != std::string::npos) at = end;
    if (form[at] == '{' || form[at] == '}')
      pieces.emplace_back();
    else
      pieces.back() += form[at];
  }
  return pieces;
}

bool fits(const std::string& message, const std::vector<std::string>& pieces) {
  std::size_t at = 0;
  for (const std::string& piece : pieces) {
    at = message.find(piece, at);
    if (at == std::string::npos) return false;
    at += piece.size();
  }
  return true;
}

}  // namespace

std::vector<MessageKind> kinds_in_code(const std::string& path, const std::string& code) {
  const std::vector<CodeToken> tokens = tokens_of_code(code);
  std::set<const CodeToken*> sentences;
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    if (!starts_message(tokens, at)) continue;
    for (const CodeToken* sentence : sentences_after(tokens, at)) sentences.insert(sentence);
  }
  std::vector<MessageKind> kinds;
  kinds.reserve(sentences.size());
  for (const CodeToken* sentence : sentences)
    kinds.push_back({fmt::format("{}:{}", path, sentence->line), sentence->text});
  return kinds;
}

std::vector<MessageKind> kinds_in_library(const std::string& path, const std::string& code) {
  std::vector<MessageKind> kinds;
  int number = 0;
  for (const std::string& line : split(code, '\n')) {
    ++number;
    const std::size_t start = std::min(line.find("require "), line.find("error("));
    std::size_t quote = line.find('"', start);
    if (quote != std::string::npos && line.find('#') > start)
      kinds.push_back({fmt::format("{}:{}", path, number), read_quoted(line, quote)});
  }
  return kinds;
}

std::string faults_of_coverage(const std::vector<MessageKind>& kinds,
                               const std::vector<std::string>& provoked,
                               const std::string& elsewhere) {
  std::set<std::string> listed;
  std::vector<std::string> other_test;  // its lines
  for (const std::string& line : split(elsewhere, '\n')) {
    const auto names_it = [&](const std::string& code) {
      return fits(code, {std::ranges::max(fixed_pieces(line), {}, &std::string::size)});
    };
    if (line.empty()) {
      other_test.clear();
    } else if (line.starts_with("@ ")) {
      other_test = split(files::read_file(RELC_SOURCE_DIR "/" + line.substr(2), {}), '\n');
    } else if (line[0] != '#' && std::ranges::any_of(other_test, names_it)) {
      listed.insert(line);
    }
  }
  std::set<std::string> needless = listed;
  const std::set<std::string> messages(provoked.begin(), provoked.end());
  std::string faults;
  for (const MessageKind& kind : kinds) {
    const std::vector<std::string> pieces = fixed_pieces(kind.form);
    if (std::ranges::any_of(messages, [&](const auto& said) { return fits(said, pieces); }))
      continue;
    needless.erase(kind.form);
    if (!listed.contains(kind.form))
      faults += fmt::format("{}: no test provokes: {}\n", kind.place, kind.form);
  }
  if (!faults.empty()) {
    faults +=
        "Add a snippet with an `# error:`, `# limit:` or `# warning:` mark to a .rel file of\n"
        "tests/snippets/, or a command to a .case file there (see commands.h). If no input can\n"
        "provoke the message, throw std::logic_error instead.\n";
  }
  for (const std::string& form : needless)
    faults += fmt::format("remove this from tests/snippets/tested_elsewhere.txt: {}\n", form);
  return faults;
}

}  // namespace relc::snippets
