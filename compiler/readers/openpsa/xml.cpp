#include "compiler/readers/openpsa/xml.h"

#include <fmt/core.h>

#include <algorithm>
#include <pugixml.hpp>

#include "compiler/syntax/decode.h"
#include "runtime/support/base/memory.h"
#include "runtime/support/base/nesting.h"
#include "runtime/support/base/stack.h"
#include "runtime/support/files/ascii.h"
#include "runtime/support/files/csv.h"
#include "runtime/support/files/decode.h"

namespace relc::openpsa {
namespace {

// Against --max-file-size, each inclusion counts as at least this many bytes.
constexpr std::size_t kBytesPerInclusion = 4096;
constexpr const char* kNoEntities =
    R"(relc loads no entities; write the value out, or use `<include file="…"/>` for a file)";

std::string declared_encoding(std::string_view bytes) {
  if (!bytes.starts_with("<?xml")) return {};
  const std::string_view head = bytes.substr(0, bytes.find("?>"));
  const std::size_t open = head.find_first_of("\"'", head.find("encoding"));
  if (open == std::string_view::npos) return {};
  const std::string name =
      files::lower_case(head.substr(open + 1, head.find(head[open], open + 1) - open - 1));
  return name.starts_with("utf") || name.ends_with("ascii") ? "" : name;
}

Span span_at(const SourceFile& file, std::ptrdiff_t offset, std::string_view ends) {
  const std::string& text = file.text();
  const auto begin = std::min<std::size_t>(std::max<std::ptrdiff_t>(offset, 0), text.size());
  const std::size_t last = text.find_first_of(ends, begin);
  const std::size_t end =
      last == std::string::npos ? text.size() : last + (text[last] != '\n' ? 1 : 0);
  return {&file, static_cast<std::uint32_t>(begin), static_cast<std::uint32_t>(end)};
}

Span span_of(const SourceFile& file, const pugi::xml_node& element) {
  return span_at(file, element.offset_debug() - 1, ">\n");
}

std::string_view without_prefix(std::string_view name) {
  return name.substr(name.find(':') + 1);
}

void check_root(const SourceFile& file, const pugi::xml_node& root) {
  const std::string_view tag = without_prefix(root.name());
  if (tag == "opsa-mef" || tag == "open-psa") return;
  throw Error(span_of(file, root),
              fmt::format("this is not an Open-PSA model: it starts with `<{}>`", tag),
              tag == "scram" ? "give relc the input files that this project lists"
                             : "a model starts with `<opsa-mef>`");
}

class XmlReader {
 public:
  XmlReader(std::vector<const SourceFile*>& read, SourceSet& sources, Diagnostics& diagnostics,
            const Limits& limits)
      : read_(read), sources_(sources), diagnostics_(diagnostics), limits_(limits) {}

  // Adds to `parent` the file's root, or the elements that the XPath `selection` picks.
  void add_file(const SourceFile& file, const std::string& selection, Element& parent) {
    read_.push_back(&file);
    pugi::xml_document document;
    const pugi::xml_parse_result parsed = document.load_buffer(
        file.text().data(), file.text().size(), pugi::parse_default, pugi::encoding_utf8);
    if (!parsed) {
      throw Error(span_at(file, parsed.offset, "> \n"),
                  "this is not well-formed XML: " + files::lower_case(parsed.description()));
    }
    const pugi::xml_node root = document.document_element();
    if (root.next_sibling().type() == pugi::node_element) {
      throw Error(span_of(file, root.next_sibling()), "an XML file has one outermost element",
                  "put everything inside one `<opsa-mef>`, or give relc several files");
    }
    if (open_.empty()) check_root(file, root);
    open_.push_back(files::identity_of(file.path()));
    if (selection.empty()) {
      add(file, root, parent);
    } else {
      add_selected(file, document, selection, parent);
    }
    open_.pop_back();
  }

 private:
  void add_selected(const SourceFile& file, const pugi::xml_document& document,
                    const std::string& selection, Element& parent) {
    pugi::xpath_node_set selected;
    try {
      selected = document.select_nodes(selection.c_str());
    } catch (const pugi::xpath_exception& failure) {
      throw Error("this `xpointer` cannot be read: " + files::lower_case(failure.what()));
    }
    if (selected.empty())
      throw Error(fmt::format("this `xpointer` finds nothing in `{}`", file.path()));
    selected.sort();
    for (const pugi::xpath_node& found : selected) add(file, found.node(), parent);
  }

  void add(const SourceFile& file, const pugi::xml_node& node, Element& parent) {
    if (node.type() != pugi::node_element) return refuse_text(file, node);
    Element element{std::string(without_prefix(node.name())), span_of(file, node)};
    if (element.tag == "label" || element.tag == "attributes") return;
    if (depth_ >= limits_.max_nesting)
      throw nested_too_deeply(element.span, "elements", limits_.max_nesting);
    limits_.check_time();
    for (const pugi::xml_attribute& attribute : node.attributes()) {
      if (element.find(attribute.name()) != nullptr)
        throw Error(element.span, fmt::format("`{}` is given twice", attribute.name()));
      const std::string_view value = files::trimmed(attribute.value());
      if (value.starts_with('&') && value.ends_with(';'))
        throw Error(element.span, fmt::format("`{}` is an entity", value), kNoEntities);
      element.attributes.emplace_back(attribute.name(), value);
    }
    ++depth_;
    if (element.tag == "include") {
      include(element, parent);
    } else {
      add_with_contents(file, node, std::move(element), parent);
    }
    --depth_;
  }

  void add_with_contents(const SourceFile& file, const pugi::xml_node& node, Element element,
                         Element& parent) {
    // An included model gives its contents.
    const bool is_spliced = element.tag == "opsa-mef" && open_.size() > 1;
    for (const pugi::xml_node& child : node.children())
      add(file, child, is_spliced ? parent : element);
    if (!is_spliced) parent.children.push_back(std::move(element));
  }

  static void refuse_text(const SourceFile& file, const pugi::xml_node& node) {
    const std::string_view written = node.value();
    const std::string_view content = files::trimmed(written);
    if (content.empty()) return;
    const Span place =
        span_at(file, node.offset_debug() + (content.data() - written.data()), ";\n");
    if (content.starts_with('&')) throw Error(place, "this is an entity", kNoEntities);
    throw Error(place, "text can stand only in a `<label>`",
                R"(a number is written `<float value="0.01"/>`)");
  }

  static std::string included_path(const Element& directive) {
    const std::string* file = directive.find("file");
    std::string name = file != nullptr ? *file : files::percent_decoded(directive.at("href"));
    if (name.starts_with("file:///")) name.erase(0, 7);
    if (name.find("://") != std::string::npos)
      throw Error(fmt::format("`{}` is not a local file", name), "save a copy beside the model");
    const std::string* parse = directive.find("parse");
    if (parse != nullptr && *parse != "xml") throw Error("only XML can be included");
    return files::path_beside(directive.span.file->path(), name);
  }

  static std::string selection_of(const Element& directive) {
    constexpr std::string_view kScheme = "xpointer(";
    const std::string* pointer = directive.find("xpointer");
    if (pointer == nullptr) return {};
    if (!pointer->starts_with(kScheme) || !pointer->ends_with(')'))
      throw Error("this kind of `xpointer` is not supported", "write `xpointer(/opsa-mef/*)`");
    return pointer->substr(kScheme.size(), pointer->size() - kScheme.size() - 1);
  }

  void include(const Element& directive, Element& parent) {
    try {
      const std::string path = included_path(directive);
      std::string bytes = files::read_plain_file(path, limits_);
      if (std::ranges::count(open_, files::identity_of(path)) > 0)
        throw Error(fmt::format("`{}` includes itself", path));
      count_inclusion(bytes.size());
      add_file(decode_xml(path, std::move(bytes), sources_, diagnostics_), selection_of(directive),
               parent);
    } catch (Error& error) {
      if (error.diagnostic().span.file == nullptr) error.diagnostic().span = directive.span;
      throw;
    }
  }

  // Files that include each other twice over would otherwise grow without bound.
  void count_inclusion(std::size_t bytes) {
    included_bytes_ += std::max(bytes, kBytesPerInclusion);
    if (included_bytes_ <= limits_.max_file_bytes) return;
    throw LimitError(
        fmt::format("the included files add up to more than {}", size_text(limits_.max_file_bytes)),
        "raise the limit with --max-file-size");
  }

  std::vector<const SourceFile*>& read_;
  SourceSet& sources_;
  Diagnostics& diagnostics_;
  const Limits& limits_;
  std::vector<std::string> open_;
  std::size_t depth_ = 0;
  std::size_t included_bytes_ = 0;
};

}  // namespace

const std::string* Element::find(std::string_view attribute) const {
  for (const auto& [name, value] : attributes) {
    if (name == attribute) return &value;
  }
  return nullptr;
}

const std::string& Element::at(std::string_view attribute) const {
  const std::string* value = find(attribute);
  if (value != nullptr && !value->empty()) return *value;
  throw Error(span, fmt::format("`<{}>` needs a `{}`", tag, attribute));
}

bool is_xml(std::string_view path, std::string_view bytes) {
  const std::string name = files::lower_case(path);
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  return name.ends_with(".xml") || name.ends_with(".opsa") || bytes.starts_with("<?xml") ||
         bytes.starts_with("<opsa-mef");
}

const SourceFile& decode_xml(std::string path, std::string bytes, SourceSet& sources,
                             Diagnostics& diagnostics) {
  const std::string encoding = declared_encoding(bytes);
  if (!encoding.empty()) {
    files::Decoded decoded = files::decode(path, bytes, encoding);
    if (decoded.used_code_page) return sources.add({std::move(path), std::move(decoded.text)});
  }
  return syntax::decode_source(std::move(path), std::move(bytes), sources, diagnostics);
}

Element read_xml(const SourceFile& file, std::vector<const SourceFile*>& read, SourceSet& sources,
                 Diagnostics& diagnostics, const Limits& limits) {
  Element document;
  XmlReader(read, sources, diagnostics, limits).add_file(file, {}, document);
  return std::move(document.children.front());
}

void check_depth(const Element& element) {
  check_stack(element.span);
}

}  // namespace relc::openpsa
