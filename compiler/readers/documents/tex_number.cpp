#include "compiler/readers/documents/tex_number.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

namespace relc::documents {
namespace {

// "≈1.5e-6 ± 2e-7" in TeX.
std::string number_formula(std::string_view text) {
  constexpr std::string_view kAbout = "≈";
  constexpr std::string_view kInterval = " ± ";
  if (text.starts_with(kAbout)) return "{\\approx}" + number_formula(text.substr(kAbout.size()));
  if (const std::size_t at = text.find(kInterval); at != std::string_view::npos)
    return fmt::format("({} \\pm {})", number_formula(text.substr(0, at)),
                       number_formula(text.substr(at + kInterval.size())));
  if (text.ends_with("inf")) return text.starts_with('-') ? "{-\\infty}" : "{\\infty}";
  const std::size_t e = text.find('e');
  if (e == std::string_view::npos) return std::string(text);
  const std::string factor =
      text.substr(0, e) == "1" ? "" : fmt::format("{} \\times ", text.substr(0, e));
  return fmt::format("{}10^{{{}}}", factor, text.substr(e + 1));
}

bool ends_with_any(std::string_view text, std::initializer_list<std::string_view> ends) {
  text = text.substr(0, text.find_last_not_of(' ') + 1);
  return std::ranges::any_of(ends, [&](std::string_view end) { return text.ends_with(end); });
}

bool starts_with_any(std::string_view text, std::initializer_list<std::string_view> starts) {
  return std::ranges::any_of(starts,
                             [&](std::string_view start) { return text.starts_with(start); });
}

// As in 1/3x, which would be read as 1/(3x).
bool starts_factor(std::string_view text) {
  return (!text.empty() && std::isalpha(static_cast<unsigned char>(text[0])) != 0) ||
         starts_with_any(text, {"(", "\\left", "\\alpha", "\\beta", "\\gamma", "\\delta", "\\theta",
                                "\\lambda", "\\mu", "\\nu", "\\pi", "\\rho", "\\sigma", "\\tau",
                                "\\exp", "\\ln", "\\log", "\\sqrt"});
}

bool needs_brackets(const std::string& tex, const TexPlace& place) {
  if (tex.find_first_not_of("0123456789.") == std::string::npos || tex[0] == '(') return false;
  std::string_view after = place.after;
  if (!place.may_be_prose)
    after.remove_prefix(std::min(after.size(), after.find_first_not_of(' ')));
  const bool is_fraction = tex.find('/') != std::string::npos;
  const bool is_product = tex.find("\\times") != std::string::npos;
  return after.starts_with('^') || (is_fraction && starts_factor(after)) ||
         ((is_fraction || is_product) && ends_with_any(place.before, {"/", "\\div"}));
}

}  // namespace

std::string number_in_tex(std::string_view printed, const TexPlace& place) {
  std::string tex = number_formula(printed);
  if (needs_brackets(tex, place)) tex = "(" + tex + ")";
  const bool is_plain = tex.find_first_not_of("0123456789./") == std::string::npos;
  if (place.may_be_prose && !is_plain) return fmt::format("{{\\ensuremath{{{}}}}}", tex);
  // These take one character, unless it is a group.
  const bool is_argument = place.before.ends_with('}') || place.before.ends_with(']') ||
                           ends_with_any(place.before, {"^", "_", "\\sqrt", "frac", "binom",
                                                        "\\overline", "\\boxed", "\\mathbf"});
  return is_argument || tex.find('^') != std::string::npos ? "{" + tex + "}" : tex;
}

}  // namespace relc::documents
