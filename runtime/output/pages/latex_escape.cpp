// Only LaTeX's own fonts are assumed, in their original encoding.

#include <fmt/core.h>
#include <utf8proc.h>

#include <array>
#include <map>

#include "runtime/output/pages/escape.h"
#include "runtime/output/results/terminal.h"
#include "runtime/support/algebra/notation.h"

namespace relc::pages {
namespace {

std::string symbol_for(char32_t character) {
  static const std::map<char32_t, const char*> symbols{{U'±', "\\pm"},
                                                       {U'×', "\\times"},
                                                       {U'÷', "\\div"},
                                                       {U'·', "\\cdot"},
                                                       {U'−', "-"},
                                                       {U'≤', "\\leq"},
                                                       {U'≥', "\\geq"},
                                                       {U'≠', "\\neq"},
                                                       {U'≈', "\\approx"},
                                                       {U'∞', "\\infty"},
                                                       {U'→', "\\rightarrow"},
                                                       {U'←', "\\leftarrow"},
                                                       {U'⇒', "\\Rightarrow"},
                                                       {U'↔', "\\leftrightarrow"},
                                                       {U'∈', "\\in"},
                                                       {U'∑', "\\sum"},
                                                       {U'∏', "\\prod"},
                                                       {U'√', "\\surd"},
                                                       {U'′', "{}'"},
                                                       {U'°', "{}^\\circ"},
                                                       {U'²', "{}^2"},
                                                       {U'³', "{}^3"},
                                                       {U'¹', "{}^1"},
                                                       {U'½', "\\frac12"},
                                                       {U'ϕ', "\\phi"},
                                                       {U'ϵ', "\\epsilon"},
                                                       {U'•', "\\bullet"},
                                                       {U'│', "\\mid"},
                                                       {U'├', "\\vdash"},
                                                       {U'└', "\\lfloor"},
                                                       {U'«', "\\ll"},
                                                       {U'»', "\\gg"},
                                                       {U'∪', "\\cup"},
                                                       {U'∩', "\\cap"}};
  if (const char* greek = algebra::tex_of_greek(character)) return greek;
  if (character >= U'₀' && character <= U'₉')
    return fmt::format("{{}}_{}", static_cast<int>(character - U'₀'));
  const auto found = symbols.find(character);
  return found != symbols.end() ? found->second : "";
}

// A letter of the Latin alphabet, with an accent or not, or a mark of punctuation.
std::string letter_for(char32_t character) {
  static const std::map<char32_t, const char*> letters{{U'ß', "\\ss"},
                                                       {U'æ', "\\ae"},
                                                       {U'Æ', "\\AE"},
                                                       {U'œ', "\\oe"},
                                                       {U'Œ', "\\OE"},
                                                       {U'ø', "\\o"},
                                                       {U'Ø', "\\O"},
                                                       {U'ł', "\\l"},
                                                       {U'Ł', "\\L"},
                                                       {U'ı', "\\i"},
                                                       {U'…', "\\dots"},
                                                       {U'–', "\\textendash"},
                                                       {U'—', "\\textemdash"},
                                                       {U'‘', "`"},
                                                       {U'’', "'"},
                                                       {U'“', "``"},
                                                       {U'”', "''"},
                                                       {U'„', ",,"},
                                                       {U'\u00A0', "~"},
                                                       {U'\u202F', "\\,"},
                                                       {U'§', "\\ensuremath{\\S}"},
                                                       {U'£', "\\ensuremath{\\mathsterling}"}};
  static const std::map<char32_t, char> accents{
      {0x300, '`'}, {0x301, '\''}, {0x302, '^'}, {0x303, '~'}, {0x304, '='},
      {0x306, 'u'}, {0x307, '.'},  {0x308, '"'}, {0x30A, 'r'}, {0x30B, 'H'},
      {0x30C, 'v'}, {0x323, 'd'},  {0x327, 'c'}};
  if (const auto letter = letters.find(character); letter != letters.end()) return letter->second;
  std::array<utf8proc_int32_t, 4> parts{};
  const auto count = utf8proc_decompose_char(static_cast<utf8proc_int32_t>(character), parts.data(),
                                             parts.size(), UTF8PROC_DECOMPOSE, nullptr);
  const auto accent = accents.find(parts[1]);
  if (count != 2 || parts[0] >= 0x80 || accent == accents.end()) return "";
  return fmt::format("\\{}{{{}}}", accent->second,
                     parts[0] == 'i' ? "\\i" : std::string(1, static_cast<char>(parts[0])));
}

std::string beyond_ascii(char32_t character, std::string_view bytes) {
  if (const std::string symbol = symbol_for(character); !symbol.empty())
    return fmt::format("\\ensuremath{{{}}}", symbol);
  if (const std::string letter = letter_for(character); !letter.empty())
    return fmt::format("\\reltext{{{}}}", letter);
  return fmt::format("\\relchar{{{:04X}}}{{{}}}", static_cast<unsigned>(character), bytes);
}

std::string translated(const std::string& valid, const auto& of_ascii) {
  std::string latex;
  for (std::string_view rest = valid; !rest.empty();) {
    utf8proc_int32_t character = 0;
    const auto length = utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(rest.data()),
                                         rest.size(), &character);
    latex += length == 1 ? of_ascii(rest) : beyond_ascii(character, rest.substr(0, length));
    rest.remove_prefix(length);
  }
  return latex;
}

}  // namespace

std::string latex_text(std::string_view text) {
  return translated(results::printable(text), [](std::string_view rest) -> std::string {
    switch (const char byte = rest[0]) {
      case '#':
      case '%':
      case '&':
      case '_':
        return {'\\', byte};
      case '<':
      case '>':
      case '|':
        return fmt::format("\\ensuremath{{{}}}", byte);
      case '{':
      case '}':
        return fmt::format("\\ensuremath{{\\{}}}", byte);
      case '\\':
        return "\\ensuremath{\\backslash}";
      case '$':
        return "\\textup{\\char36}";
      case '^':
      case '~':
      case '"':
      case '`':
        return fmt::format("\\texttt{{\\char{}}}", static_cast<int>(byte));
      case '[':
      case ']':
      case '*':  // which a command before them would take as its own
        return {'{', byte, '}'};
      case '-':
        return rest.starts_with("--") ? "-{}" : "-";
      default:
        return {byte};
    }
  });
}

std::string latex_code(std::string_view text) {
  return translated(results::printable(text), [](std::string_view rest) -> std::string {
    const char byte = rest[0];
    if (byte == ' ') return "\\ ";
    const bool is_special = std::string_view("\\{}$&#^_~%\"`").find(byte) != std::string_view::npos;
    return is_special ? fmt::format("{{\\char{}}}", static_cast<int>(byte)) : std::string{byte};
  });
}

std::string latex_formula(std::string_view formula) {
  return translated(results::valid_utf8(formula),
                    [](std::string_view rest) { return std::string{rest[0]}; });
}

std::string text_in_formula(std::string_view text) {
  static const std::map<char, const char*> names{{'\\', "backslash"}, {'^', "asciicircum"},
                                                 {'~', "asciitilde"}, {'<', "less"},
                                                 {'>', "greater"},    {'|', "bar"}};
  std::string tex;
  for (const char byte : text) {
    if (std::string_view("#$%&_{}").find(byte) != std::string_view::npos) tex += '\\';
    const auto name = names.find(byte);
    tex += name != names.end() ? fmt::format("\\text{}{{}}", name->second) : std::string{byte};
  }
  return fmt::format("\\text{{{}}}", tex);
}

}  // namespace relc::pages
