// A notation as text, as .rel, as TeX and as MathML.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>

#include "runtime/support/algebra/notation.h"

namespace relc::algebra {
namespace {

using Form = Notation::Kind;

bool starts_character(char byte) {
  return (byte & 0xC0) != 0x80;
}

bool is_one_letter(std::string_view name) {
  return std::ranges::count_if(name, starts_character) == 1;
}

bool are_digits(std::string_view text) {
  return text.find_first_not_of("0123456789") == std::string_view::npos;
}

// 5e-5 is itself a product.
bool is_scientific(const Notation& x) {
  return x.kind == Form::Whole && x.text.find('e') != std::string::npos;
}

// λ_d, p1 and p[1] have a subscript.
std::pair<std::string_view, std::string_view> split_name(std::string_view name) {
  const std::size_t mark = name.find_first_of("_[0123456789");
  if (mark == 0 || mark == std::string_view::npos || name.find('.') != std::string_view::npos)
    return {name, {}};
  const std::string_view stem = name.substr(0, mark);
  if (name[mark] == '[' && name.find(']') == name.size() - 1)
    return {stem, name.substr(mark + 1, name.size() - mark - 2)};
  if (!is_one_letter(stem) || name.back() == '_') return {name, {}};
  return {stem, name.substr(name[mark] == '_' ? mark + 1 : mark)};
}

// A part's name may hold any text, of which only what is harmless in TeX and XML is kept.
std::string letters_of(std::string_view name, bool is_tex) {
  std::string letters;
  for (std::size_t i = 0; i < name.size(); ++i) {
    const auto byte = static_cast<unsigned char>(name[i]);
    const bool has_two_bytes = (byte & 0xE0) == 0xC0 && i + 1 < name.size();
    const char* greek =
        is_tex && has_two_bytes ? tex_of_greek((byte & 0x1F) << 6 | (name[i + 1] & 0x3F)) : nullptr;
    if (greek != nullptr) {
      letters += fmt::format("{}{}", greek, ++i + 1 < name.size() ? " " : "");
    } else if (byte == '_') {
      letters += is_tex ? "\\_" : "_";
    } else if (std::isalnum(byte) != 0 || byte >= 0x80 ||
               std::string_view(".,[]-").find(name[i]) != std::string_view::npos) {
      letters += name[i];
    }
  }
  return letters;
}

class Typesetter {
 public:
  explicit Typesetter(Script script) : script_(script) {}

  std::string operator()(const Notation& x) const {
    switch (x.kind) {
      case Form::Whole:
        return number(x.text);
      case Form::Name:
        return name(x.text);
      case Form::Sum:
        return sum(x.parts);
      case Form::Negative:
        return row(sign("-", true) + tighter_than(Form::Negative, x.parts[0]));
      case Form::Product:
        return product(x.parts);
      case Form::Quotient:
        return quotient(x.parts[0], x.parts[1]);
      case Form::Power:
        return power(x.parts[0], x.parts[1]);
      case Form::Words:
        return words(x.text);
      case Form::Subscript:
        return subscript(x.parts[0], x.text);
      case Form::Apply:
        return applied(x.parts[0], x.parts[1]);
      case Form::Integral:
        return integral(x.parts[0], x.parts[1], x.parts[2]);
      default:
        return call(x.text, x.parts[0]);
    }
  }

 private:
  bool is(Script script) const { return script_ == script; }
  bool is_linear() const { return is(Script::Text) || is(Script::Source); }

  std::string row(const std::string& content) const {
    return is(Script::MathMl) ? "<mrow>" + content + "</mrow>" : content;
  }

  std::string sign(const std::string& own, bool is_prefix = false) const {
    if (is(Script::MathMl)) return fmt::format("<mo>{}</mo>", own == "-" ? "−" : own);
    return is_prefix ? own : ' ' + own + ' ';
  }

  std::string bracketed(const Notation& x) const {
    if (is(Script::MathMl)) {
      const std::string inside = (*this)(x);
      const bool is_tall = inside.find("<mfrac") != std::string::npos;
      return row(fmt::format("<mo{0}>(</mo>{1}<mo{0}>)</mo>", is_tall ? "" : " stretchy=\"false\"",
                             inside));
    }
    return is(Script::Latex) ? "\\left(" + (*this)(x) + "\\right)" : '(' + (*this)(x) + ')';
  }

  // In brackets if it binds no tighter than that. Form lists the operations in that order.
  std::string tighter_than(Form form, const Notation& x) const {
    return x.kind >= Form::Sum && x.kind <= form ? bracketed(x) : (*this)(x);
  }

  std::string number(const std::string& digits) const {
    const std::size_t e = digits.find('e');
    if (is_linear() || e == std::string::npos)
      return is(Script::MathMl) ? "<mn>" + digits + "</mn>" : digits;
    const Notation size{Form::Whole, digits.substr(digits.find_first_not_of("e-", e))};
    std::string decade = power({Form::Whole, "10"},
                               digits[e + 1] == '-' ? Notation{Form::Negative, "", {size}} : size);
    if (digits.starts_with("1e")) return decade;
    return row(number(digits.substr(0, e)) + (is(Script::Latex) ? " \\times " : "<mo>×</mo>") +
               decade);
  }

  std::string words(std::string_view text) const {
    if (is_linear()) return std::string(text);
    std::string letters;
    for (std::size_t at = 0, end = 0; at < text.size(); at = end + 1) {
      end = std::min(text.size(), text.find_first_of(" {}=", at));
      letters += letters_of(text.substr(at, end - at), is(Script::Latex));
      if (end < text.size())
        letters += (is(Script::Latex) && text[end] != '=' ? "\\" : "") + std::string{text[end]};
    }
    return is(Script::Latex) ? "\\mathrm{" + letters + '}' : "<mtext>" + letters + "</mtext>";
  }

  std::string subscript(const Notation& stem, const std::string& index) const {
    constexpr std::array kLowered{"₀", "₁", "₂", "₃", "₄", "₅", "₆", "₇", "₈", "₉"};
    std::string text = (*this)(stem);
    if (is(Script::MathMl)) return "<msub>" + text + words(index) + "</msub>";
    if (is(Script::Latex)) return '{' + text + "}_{" + words(index) + '}';
    if (!are_digits(index)) return text + '_' + index;
    for (const char digit : index) text += kLowered.at(digit - '0');
    return text;
  }

  std::string applied(const Notation& function, const Notation& x) const {
    if (!is(Script::MathMl)) return (*this)(function) + '(' + (*this)(x) + ')';
    return row((*this)(function) + bracketed(x));
  }

  std::string integral(const Notation& end, const Notation& integrand,
                       const Notation& variable) const {
    const std::string inside = tighter_than(Form::Negative, integrand);
    if (is_linear()) return fmt::format("∫[0, {}] {} d{}", (*this)(end), inside, (*this)(variable));
    if (is(Script::Latex))
      return fmt::format("\\int_0^{{{}}} {} \\, d{}", (*this)(end), inside, (*this)(variable));
    return row(fmt::format(
        R"(<msubsup><mo>∫</mo><mn>0</mn>{}</msubsup>{}<mspace width="0.17em"></mspace><mi>d</mi>{})",
        (*this)(end), inside, (*this)(variable)));
  }

  std::string word(std::string_view text) const {
    const bool is_number = are_digits(text);
    const std::string letters = letters_of(text, is(Script::Latex));
    if (is(Script::MathMl)) return fmt::format("<{0}>{1}</{0}>", is_number ? "mn" : "mi", letters);
    return is_number || is_one_letter(text) ? letters : "\\mathrm{" + letters + '}';
  }

  std::string name(const std::string& text) const {
    if (is_linear()) return text;
    if (text.ends_with("′")) {
      const std::string stem = name(text.substr(0, text.rfind("′")));
      return is(Script::Latex) ? stem + '\'' : "<msup>" + stem + "<mo>′</mo></msup>";
    }
    const auto [stem, subscript] = split_name(text);
    if (subscript.empty()) return word(stem);
    if (is(Script::MathMl)) return "<msub>" + word(stem) + word(subscript) + "</msub>";
    return word(stem) + "_{" + word(subscript) + '}';
  }

  std::string sum(const std::vector<Notation>& terms) const {
    std::string text = (*this)(terms[0]);
    for (std::size_t i = 1; i < terms.size(); ++i) {
      const bool is_taken = terms[i].kind == Form::Negative;
      text += sign(is_taken ? "-" : "+");
      text += is_taken ? tighter_than(Form::Negative, terms[i].parts[0]) : (*this)(terms[i]);
    }
    return row(text);
  }

  // Letters and brackets stand side by side, and words are kept apart.
  std::string between(const Notation& left, const Notation& right) const {
    const auto base = [](const Notation& x) { return x.kind == Form::Power ? &x.parts[0] : &x; };
    const auto is_word = [&](const Notation& x) {
      return base(x)->kind == Form::Name &&
             !is_one_letter(is_linear() ? base(x)->text : split_name(base(x)->text).first);
    };
    if (is(Script::Source)) return " * ";
    const bool ends_in_exponent =
        is(Script::Text) && left.kind == Form::Power &&
        (left.parts[1].kind != Form::Whole || !are_digits(left.parts[1].text));
    const bool has_word = is_word(left) || is_word(right);
    if (base(right)->kind == Form::Whole || ends_in_exponent || is_scientific(left) ||
        (has_word && left.kind != Form::Whole))
      return is(Script::MathMl) ? "<mo>⋅</mo>" : is(Script::Latex) ? " \\cdot " : "·";
    const bool has_gap =
        has_word || base(right)->kind >= Form::Call || base(left)->kind > Form::Call;
    if (is(Script::MathMl)) return has_gap ? "<mspace width=\"0.17em\"></mspace>" : "";
    return is(Script::Latex) ? (has_word ? "\\," : " ") : has_gap ? " " : "";
  }

  std::string product(const std::vector<Notation>& factors) const {
    std::string text;
    for (std::size_t i = 0; i < factors.size(); ++i) {
      if (i > 0) text += between(factors[i - 1], factors[i]);
      const bool is_stacked = factors[i].kind == Form::Quotient && !is_linear();
      text += is_stacked ? (*this)(factors[i]) : tighter_than(Form::Quotient, factors[i]);
    }
    return row(text);
  }

  std::string quotient(const Notation& above, const Notation& below) const {
    if (is(Script::MathMl)) return "<mfrac>" + (*this)(above) + (*this)(below) + "</mfrac>";
    if (is(Script::Latex)) return "\\frac{" + (*this)(above) + "}{" + (*this)(below) + '}';
    const bool is_number = above.kind == Form::Whole && below.kind == Form::Whole;
    return tighter_than(Form::Negative, above) + (is_number && is(Script::Text) ? "/" : " / ") +
           tighter_than(Form::Quotient, below);
  }

  std::string power(const Notation& base, const Notation& exponent) const {
    constexpr std::array kRaised{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    std::string text = is_scientific(base)
                           ? bracketed(base)
                           : tighter_than(is_linear() ? Form::Power : Form::Call, base);
    if (is(Script::MathMl)) return "<msup>" + text + (*this)(exponent) + "</msup>";
    if (is(Script::Latex)) return text + "^{" + (*this)(exponent) + '}';
    if (is(Script::Source) || exponent.kind != Form::Whole || !are_digits(exponent.text))
      return text + '^' + tighter_than(Form::Power, exponent);
    for (const char digit : exponent.text) text += kRaised.at(digit - '0');
    return text;
  }

  std::string call(const std::string& function, const Notation& x) const {
    const bool is_gamma = function == "gamma_function";
    if (is(Script::Source)) return function + bracketed(x);
    if (is(Script::Text) && function == "sqrt" && x.kind == Form::Whole) return "√" + x.text;
    if (is(Script::Text))
      return (is_gamma ? "Γ" : function == "sqrt" ? "√" : function) + bracketed(x);
    if (function == "sqrt")
      return is(Script::Latex) ? "\\sqrt{" + (*this)(x) + '}' : "<msqrt>" + (*this)(x) + "</msqrt>";
    // A long exponent is easier to read on the line.
    if (function == "exp" && typeset(x, Script::Text).find('/') == std::string::npos)
      return power({Form::Name, "e"}, x);
    const std::string own = function == "log" ? "ln" : function;
    if (is(Script::Latex)) return '\\' + (is_gamma ? "Gamma" : own) + bracketed(x);
    return row(fmt::format("<mi mathvariant=\"normal\">{}</mi>", is_gamma ? "Γ" : own) +
               bracketed(x));
  }

  Script script_;
};

}  // namespace

std::string typeset(const Notation& notation, Script script) {
  return Typesetter(script)(notation);
}

const char* tex_of_greek(char32_t letter) {
  // From α and from Α, in the order of Unicode.
  constexpr auto kSmall = std::to_array<const char*>(
      {"\\alpha",  "\\beta", "\\gamma", "\\delta",    "\\varepsilon", "\\zeta", "\\eta",
       "\\theta",  "\\iota", "\\kappa", "\\lambda",   "\\mu",         "\\nu",   "\\xi",
       "o",        "\\pi",   "\\rho",   "\\varsigma", "\\sigma",      "\\tau",  "\\upsilon",
       "\\varphi", "\\chi",  "\\psi",   "\\omega"});
  constexpr auto kCapital = std::to_array<const char*>(
      {"A",         "B",     "\\Gamma", "\\Delta", "E",      "Z",    "H", "\\Theta", "I",       "K",
       "\\Lambda",  "M",     "N",       "\\Xi",    "O",      "\\Pi", "P", "\\Sigma", "\\Sigma", "T",
       "\\Upsilon", "\\Phi", "X",       "\\Psi",   "\\Omega"});
  if (letter >= U'α' && letter <= U'ω') return kSmall.at(letter - U'α');
  return letter >= U'Α' && letter <= U'Ω' ? kCapital.at(letter - U'Α') : nullptr;
}

}  // namespace relc::algebra
