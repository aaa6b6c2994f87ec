#include "compiler/readers/documents/attributes.h"

#include <algorithm>
#include <array>
#include <cctype>

#include "compiler/readers/documents/read_paragraph.h"
#include "runtime/support/base/sequences.h"

namespace relc::documents {
namespace {

using pages::Language;

std::vector<std::string> words_between(std::string_view text, std::string_view separators) {
  std::vector<std::string> words;
  for (std::size_t at = 0; (at = text.find_first_not_of(separators, at)) != kNowhere;) {
    const std::size_t end = text.find_first_of(separators, at);
    words.push_back(lower_case(text.substr(at, end - at)));
    at = end;
  }
  return words;
}

// Takes words from the front of `text`, up to a closing brace. A value may be quoted.
std::vector<std::string> take_attribute_words(std::string_view& text) {
  std::vector<std::string> words{""};
  for (char quote = '\0'; !text.empty(); text.remove_prefix(1)) {
    const char byte = text[0];
    const bool awaits_value = words.back().ends_with('=');
    if (quote != '\0') {
      if (byte == quote)
        quote = '\0';
      else
        words.back() += byte;
    } else if (byte == '"' || (byte == '\'' && awaits_value)) {
      quote = byte;
    } else if (byte == '}') {
      text.remove_prefix(1);
      break;
    } else if (std::string_view(" \t\n,{").find(byte) == kNowhere) {
      if (byte == '=' && words.back().empty() && words.size() > 1) words.pop_back();
      words.back() += byte;
    } else if (!words.back().empty() && !awaits_value) {
      words.emplace_back();
    }
  }
  std::erase(words, "");
  return words;
}

// Quarto's aliases.
std::optional<Language> language_named(std::string_view format) {
  if (format.starts_with("html")) return Language::Html;
  if (is_one_of(format, {"latex", "pdf"})) return Language::Latex;
  if (format.starts_with("markdown") || format.starts_with("commonmark") ||
      is_one_of(format, {"md", "gfm"}))
    return Language::Markdown;
  return std::nullopt;
}

bool has_profile(std::string_view profile, bool has_solutions) {
  return profile.starts_with("student") != has_solutions;
}

// A name such as "handout" may be meant for either sheet.
bool is_known_profile(std::string_view profile) {
  constexpr std::array kStarts{"student", "teach", "instruct", "tutor",  "lectur",
                               "prof",    "staff", "sol",      "answer", "key"};
  return std::ranges::any_of(kStarts,
                             [&](const char* start) { return profile.starts_with(start); });
}

// Every kind of condition must hold, and one that is repeated holds for any of its values.
bool meets_conditions(const Attributes& attributes, const FrontMatter& header, Language language,
                      bool has_solutions) {
  for (const std::string subject : {"format", "profile", "meta"}) {
    const auto holds = [&](const auto& condition) {
      const std::string value = lower_case(condition.second);
      return subject == "format"    ? language_named(value) == language
             : subject == "profile" ? has_profile(value, has_solutions)
                                    : header.is_true(value);
    };
    const auto [first, last] = attributes.values.equal_range("when-" + subject);
    if (first != last && std::none_of(first, last, holds)) return false;
    const auto [first_bar, last_bar] = attributes.values.equal_range("unless-" + subject);
    if (std::any_of(first_bar, last_bar, holds)) return false;
  }
  return true;
}

// Sphinx's `only`: formats and tags, joined by `or`, `and`, `not` and brackets.
class OnlyCondition {
 public:
  OnlyCondition(std::string_view condition, Language language, bool has_solutions)
      : language_(language), has_solutions_(has_solutions) {
    std::string spaced;
    for (const char byte : condition.substr(0, 1000))
      spaced += byte == '(' || byte == ')' ? std::string{' ', byte, ' '} : std::string{byte};
    words_ = words_between(spaced, " \t");
  }

  bool holds() {
    bool any = false;
    do {
      bool all = true;
      do {
        all &= factor();
      } while (take("and"));
      any |= all;
    } while (take("or"));
    return any;
  }

 private:
  bool take(std::string_view word) {
    return next_ < words_.size() && words_[next_] == word && ++next_ > 0;
  }

  bool factor() {
    if (take("not")) return !factor();
    if (take("(")) {
      const bool inside = holds();
      return take(")") && inside;
    }
    if (next_ == words_.size()) return false;
    const std::string& word = words_[next_++];
    const auto format = language_named(word);
    return format ? *format == language_ : has_profile(word, has_solutions_);
  }

  Language language_;
  bool has_solutions_;
  std::vector<std::string> words_;
  std::size_t next_ = 0;
};

// Without its attributes, its numbers and its ornaments.
std::vector<std::string> words_of_title(std::string_view title) {
  std::string plain(title.substr(0, std::min(title.find("{."), title.find("{#"))));
  std::ranges::replace_if(
      plain, [](unsigned char byte) { return byte >= 0x80 || std::isalpha(byte) == 0; }, ' ');
  return words_between(plain, " ");
}

}  // namespace

Attributes::Attributes(std::string_view text) {
  const std::string plain = with_plain_spaces(text);
  std::string_view rest = trimmed(plain);
  const bool has_braces = rest.starts_with('{');
  if (!has_braces) argument = trimmed(rest.substr(std::min(rest.size(), rest.find(' '))), " \t\"");
  if (argument.starts_with('{')) argument.clear();
  for (const std::string& word : take_attribute_words(rest)) {
    const bool is_first = classes.empty() && id.empty() && values.empty();
    if (const std::size_t sign = word.find('='); sign != kNowhere) {
      values.emplace(lower_case(word.substr(0, sign)), word.substr(sign + 1));
    } else if (word.starts_with('#')) {
      id = lower_case(word.substr(1));
    } else if (is_first || has_braces || word.starts_with('.')) {
      classes.push_back(lower_case(trimmed(word, ".:")));
      if (is_first && has_braces && !word.starts_with('.')) directive = classes.back();
    }
  }
  if (has_braces) argument = trimmed(rest);
}

bool Attributes::has(std::string_view name) const {
  return std::ranges::count(classes, name) > 0;
}

bool Attributes::is_snippet() const {
  const bool names_a_language = directive.starts_with("code") || directive == "sourcecode";
  return has("rel") || (names_a_language && lower_case(argument) == "rel");
}

std::string Attributes::value(const std::string& key) const {
  const auto entry = values.find(key);
  return entry == values.end() ? "" : entry->second;
}

std::size_t Attributes::read_options(std::string_view text, std::size_t at) {
  const auto line_at = [&](std::size_t start) {
    return trimmed(text.substr(start, line_end(text, start) - start), kMarginBytes);
  };
  const auto next = [&](std::size_t start) {
    return std::min(text.size(), line_end(text, start) + 1);
  };
  std::size_t end = at;
  const bool is_yaml = line_at(at) == "---";
  if (is_yaml) {
    do {
      end = next(end);
    } while (end < text.size() && line_at(end) != "---");
    if (end == text.size()) return at;
    end = next(end);
  }
  const auto is_option = [](std::string_view line) {
    return line.size() > 2 && line[0] == ':' &&
           std::isalpha(static_cast<unsigned char>(line[1])) != 0 && line.find(':', 1) != kNowhere;
  };
  while (!is_yaml && is_option(line_at(end))) end = next(end);
  for (; at < end; at = next(at)) {
    const auto [name, value] = name_and_value(line_at(at).substr(is_yaml ? 0 : 1));
    if (name == "label" || name == "name") id = option_word(value);
    if (name == "hidden" && option_word(value) != "false") classes.push_back(name);
    if (name != "class" && name != "tags" && !name.starts_with("- ")) continue;
    for (std::string& word :
         words_between(name.starts_with('-') ? name.substr(1) : value, " ,[]\"'"))
      classes.push_back(std::move(word));
  }
  return end;
}

std::string unknown_profile(const Attributes& attributes) {
  for (const auto& [key, value] : attributes.values) {
    if (key.ends_with("-profile") && !is_known_profile(lower_case(value))) return value;
  }
  return "";
}

Visibility conditions_of(const Attributes& attributes, const FrontMatter& header) {
  const bool is_in_doubt = !unknown_profile(attributes).empty();
  return Visibility::where([&](Language language, bool has_solutions) {
    if (is_in_doubt || attributes.has("notes")) return has_solutions;  // the notes are a speaker's
    const bool is_met = meets_conditions(attributes, header, language, has_solutions);
    if (attributes.has("content-hidden") ? is_met : attributes.has("content-visible") && !is_met)
      return false;
    return attributes.directive == "only"
               ? OnlyCondition(attributes.argument, language, has_solutions).holds()
               : !attributes.has("hidden");
  });
}

Visibility visibility_of(const Attributes& attributes, const FrontMatter& header) {
  if (std::ranges::none_of(attributes.classes, announces_a_solution) &&
      !attributes.id.starts_with("sol-"))
    return conditions_of(attributes, header);
  // A hidden solution is one that is kept for teachers.
  return (attributes.has("hidden") ? Visibility() : conditions_of(attributes, header)) &
         Visibility::for_teachers();
}

bool announces_a_solution(std::string_view title) {
  const auto names_one = [](const std::string& word) {
    return is_one_of(word, {"solution", "solutions", "sol", "soln", "answer", "answers"});
  };
  const auto fits = [&](const std::string& word) {
    return names_one(word) || word.size() == 1 ||
           is_one_of(word,
                     {"show", "see",      "view",     "reveal",   "expand", "click",   "here",
                      "to",   "for",      "the",      "model",    "sample", "worked",  "suggested",
                      "key",  "exercise", "problem",  "question", "part",   "callout", "prf",
                      "me",   "full",     "complete", "detailed", "hint",   "and",     "of"});
  };
  const std::vector<std::string> words = words_of_title(title);
  const bool is_an_order = words.size() > 1 && words[0] == "answer" && words[1] == "the";
  return !is_an_order && std::ranges::any_of(words, names_one) && std::ranges::all_of(words, fits);
}

bool may_announce_a_solution(std::string_view title) {
  const std::vector<std::string> words = words_of_title(title);
  return announces_a_solution(title) ||
         (!words.empty() && is_one_of(words[0], {"solution", "solutions"}));
}

std::pair<std::string, std::string> name_and_value(std::string_view line) {
  const std::size_t sign = std::min(line.size(), line.find_first_of(":="));
  return {lower_case(trimmed(line.substr(0, sign), " \t\"'")),
          std::string(trimmed(line.substr(std::min(line.size(), sign + 1))))};
}

std::string option_word(std::string_view value) {
  return lower_case(trimmed(value.substr(0, value.find('#')), " \t\"'"));
}

bool set_option(SnippetOptions& options, std::string_view name, std::string_view word) {
  if (name == "results" && word == "hide") return set_option(options, "output", "false");
  bool* option = name == "echo"      ? &options.echo
                 : name == "output"  ? &options.output
                 : name == "eval"    ? &options.eval
                 : name == "include" ? &options.include
                                     : nullptr;
  const bool is_on = word == "true" || (name == "echo" && word == "fenced") ||
                     (name == "output" && word == "asis");
  if (option == nullptr || (!is_on && word != "false")) return false;
  *option = is_on;
  return true;
}

// A sheet has no button to reveal what is hidden, so `hide` is `remove`.
void apply_tags(SnippetOptions& options, std::string_view tags) {
  for (std::string tag : words_between(tags, " ,[]\"'")) {
    std::ranges::replace(tag, '_', '-');
    if (is_one_of(tag, {"remove-input", "hide-input"})) options.echo = false;
    if (is_one_of(tag, {"remove-output", "hide-output"})) options.output = false;
    if (is_one_of(tag, {"remove-cell", "hide-cell"})) options.include = false;
    if (tag == "skip-execution") options.eval = false;
  }
}

}  // namespace relc::documents
