#include "compiler/readers/documents/phrases.h"

#include <fmt/core.h>

#include "compiler/readers/documents/read_paragraph.h"
#include "runtime/output/pages/escape.h"

namespace relc::documents {

std::string PhraseWriter::formula(const std::string& tex, bool is_display,
                                  const Span& place) const {
  if (language_ == pages::Language::Markdown)
    return fmt::format("{0}{1}{0}", is_display ? "$$" : "$", is_display ? tex : trimmed(tex));
  if (language_ == pages::Language::Latex) {
    std::string latex = pages::latex_formula(trimmed(tex));
    if (latex.find('%') != std::string::npos && latex.find("\\%") == std::string::npos)
      latex += '\n';
    if (!display_environment(latex).empty()) return latex;
    return is_display ? "\\[" + latex + "\\]" : "$" + latex + "$";
  }
  std::string as_tex = fmt::format("\\{}{}\\{}", is_display ? '[' : '(', pages::xml_text(tex),
                                   is_display ? ']' : ')');
  try {
    return formulas_ != nullptr ? formulas_->mathml(tex, is_display) : as_tex;
  } catch (const Error& error) {
    diagnostics_.add(
        {Severity::Warning, place, error.diagnostic().message, error.diagnostic().hint});
    return fmt::format("<code>{}</code>", as_tex);
  }
}

std::string PhraseWriter::plain(std::string_view text) const {
  return language_ == pages::Language::Html    ? pages::xml_text(text)
         : language_ == pages::Language::Latex ? pages::latex_text(text)
                                               : pages::markdown_text(text);
}

std::string PhraseWriter::phrase(std::string_view text, const Span& place) const {
  std::string markup;
  std::size_t done = 0;
  for (std::size_t at = 0; (at = text.find('$', at)) != kNowhere; ++at) {
    const std::size_t end = formula_end(text, at, 1);
    if (end == kNowhere || end == at + 1) continue;
    markup += plain(text.substr(done, at - done)) +
              formula(std::string(text.substr(at + 1, end - at - 1)), false, place);
    done = (at = end) + 1;
  }
  return markup + plain(text.substr(done));
}

// A word that no language escapes stands in for the text. It may come again in an attribute.
std::string PhraseWriter::through(const std::function<std::string(const std::string&)>& write,
                                  const std::string& text, const Span& place) const {
  if (text.find('$') == kNowhere) return write(text);
  const std::string word = fmt::format("RELCPHRASE{}Q", std::hash<std::string>()(text));
  std::string markup = write(word);
  std::string own = phrase(text, place);
  for (std::size_t at = 0; (at = markup.find(word, at)) != kNowhere; own = plain(text)) {
    markup.replace(at, word.size(), own);
    at += own.size();
  }
  return markup;
}

}  // namespace relc::documents
