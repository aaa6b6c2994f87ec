#pragma once

// Another program's model, said in .rel. The syntax tree that comes of it points into the user's
// own file, and the user's names and texts enter it only after parsing, so that they stay text.

#include <map>
#include <set>

#include "compiler/syntax/parse.h"

namespace relc::syntax {

struct TranslationRequest {
  const SourceFile* file = nullptr;
  std::string name;     // of the system
  bool is_run = false;  // not imported, so it has params and shows results
  std::vector<const SourceFile*> properties;
  std::set<std::string> settings;  // the names that --set gives values
  double mission_hours = 0;
  Limits limits;
};

class Translation {
 public:
  explicit Translation(const TranslationRequest& request);

  // These give code that stands for their argument.
  std::string name(const std::string& own);
  std::string text(const std::string& own);
  static std::string number(const Span& numeral);
  // The same code, which messages are to show at `span`.
  std::string at(const Span& span, const std::string& code);

  void add(const Span& span, const std::string& statement);
  // Throws where the text would outgrow the limit on files.
  void check_size(const Span& span, std::size_t more) const;

  // Throws at the first fault.
  ParsedText parsed() const;

 private:
  std::string stand_in(const std::string& own);

  Limits limits_;
  std::string code_;
  std::vector<Span> places_;
  std::vector<std::string> words_;
  std::map<std::string, std::size_t> word_numbers_;
};

}  // namespace relc::syntax
