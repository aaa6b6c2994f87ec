#include "compiler/tools/lsp/server.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <ostream>

#include "compiler/tools/format/format.h"
#include "compiler/tools/lsp/client_text.h"
#include "compiler/tools/lsp/questions.h"
#include "compiler/tools/lsp/transport.h"
#include "runtime/support/files/decode.h"
#include "runtime/support/files/files.h"

namespace relc::lsp {
namespace {

using Json = nlohmann::json;

enum class Fault : std::int16_t {
  Parse = -32700,
  InvalidRequest = -32600,
  MethodNotFound = -32601,
  InvalidParams = -32602,
  Internal = -32603,
  NotInitialized = -32002,
};

struct Refusal : std::runtime_error {
  Refusal(Fault fault, const std::string& text) : std::runtime_error(text), code(fault) {}
  Fault code;
};

Json range_json(Cursor start, Cursor end) {
  return {{"start", {{"line", start.line}, {"character", start.character}}},
          {"end", {{"line", end.line}, {"character", end.character}}}};
}

Json markdown_json(const std::string& text) {
  return {{"kind", "markdown"}, {"value", text}};
}

// A file that is open in the editor.
class OpenFile {
 public:
  OpenFile(std::string uri, std::string text) : uri_(std::move(uri)), sent_(std::move(text)) {
    analyse();
  }

  void analyse() {
    const std::string path = path_of_uri(uri_);
    try {
      analysis_ = std::make_unique<Analysis>(path, files::decode(path, sent_).text);
      text_ = ClientText(sent_);
      messages_ = analysis_->messages();
    } catch (const Error& error) {
      text_ = ClientText("");
      analysis_ = std::make_unique<Analysis>(path, "");
      messages_ = {{Severity::Error, {}, error.what(), error.diagnostic().hint}};
    }
  }

  Json diagnostics() const {
    Json all = Json::array();
    for (const Diagnostic& message : messages_) all.push_back(diagnostic(message));
    return all;
  }

  Json hover(const Json& position) {
    const Meaning meaning = meaning_at(*analysis_, offset_of(position));
    if (!meaning.description) return nullptr;
    const std::string text = fmt::format("```rel\n{}\n```\n\n{}", meaning.description->code,
                                         meaning.description->documentation);
    return {{"contents", markdown_json(text)}, {"range", range(meaning.word)}};
  }

  // The library is inside the program, so it has no file to open.
  Json definition(const Json& position) {
    const Meaning meaning = meaning_at(*analysis_, offset_of(position));
    return meaning.declaration.is_users() ? location(meaning.declaration) : Json();
  }

  Json completion(const Json& position) const {
    Json items = Json::array();
    for (const Description& offer : completions_at(analysis_->file(), offset_of(position))) {
      Json& item = items.emplace_back(Json{{"label", offer.name},
                                           {"kind", offer.sort},
                                           {"detail", offer.code.substr(0, offer.code.find('\n'))},
                                           {"sortText", fmt::format("{:07}", items.size())}});
      if (!offer.documentation.empty()) item["documentation"] = markdown_json(offer.documentation);
    }
    return items;
  }

  Json formatting() const {
    Diagnostics faults;
    const std::optional<std::string> text = format::formatted(analysis_->file(), faults);
    if (!text) return nullptr;
    const std::string bytes = format::encoded_like(text_.text(), *text);
    if (bytes == text_.text()) return Json::array();
    return Json::array({Json{{"range", range_json({}, text_.end())}, {"newText", bytes}}});
  }

 private:
  std::uint32_t offset_of(const Json& position) const {
    const Json& line = position.at("line");
    const Json& character = position.at("character");
    if (!line.is_number_unsigned() || !character.is_number_unsigned())
      throw Refusal(Fault::InvalidParams, "a position is two whole numbers from 0 up");
    return text_.offset_in(analysis_->file(),
                           {line.get<std::size_t>(), character.get<std::size_t>()});
  }

  bool is_here(const Span& span) const {
    return span.file != nullptr && span.file->path() == analysis_->file().path();
  }

  Json range(const Span& span) const {
    if (span.file == nullptr) return range_json({}, {});
    const auto in = [&](const ClientText& text) {
      return range_json(text.cursor_at(*span.file, span.begin),
                        text.cursor_at(*span.file, span.end));
    };
    return span.file == &analysis_->file() ? in(text_) : in(ClientText(span.file->text()));
  }

  Json location(const Span& span) const {
    return {{"uri", is_here(span) ? uri_ : uri_of_path(span.file->path())}, {"range", range(span)}};
  }

  // The `import` that names the file or, if it is imported in turn, the first one.
  Span import_of(const SourceFile& imported) const {
    Span found;
    for (const syntax::Node& statement : analysis_->root().children) {
      if (!statement.is(syntax::Kind::Import)) continue;
      const std::string path = files::path_beside(analysis_->file().path(), statement[0].text);
      if (found.file == nullptr || path == imported.path()) found = statement.span;
    }
    return found;
  }

  Json diagnostic(Diagnostic message) const {
    if (message.span.file != nullptr && !is_here(message.span)) {
      message.notes.insert(message.notes.begin(), {message.span, message.message});
      message.message = fmt::format("{}:{}: {}", message.span.file->path(),
                                    message.span.start().line, message.message);
      message.span = import_of(*message.span.file);
    }
    Json related = Json::array();
    for (const Note& note : message.notes) {
      if (note.span.is_users())
        related.push_back({{"location", location(note.span)}, {"message", note.message}});
    }
    return {{"range", range(message.span)},
            {"severity", message.severity == Severity::Warning ? 2 : 1},
            {"source", "relc"},
            {"message", message.message + (message.hint.empty() ? "" : "\nhint: " + message.hint)},
            {"relatedInformation", related}};
  }

  std::string uri_;
  std::string sent_;
  ClientText text_{""};  // empty if what was sent is not text
  std::unique_ptr<Analysis> analysis_;
  std::vector<Diagnostic> messages_;
};

class Server {
 public:
  Server(std::ostream& out, std::string version) : out_(out), version_(std::move(version)) {}

  bool is_done() const { return is_done_ || !out_; }
  bool was_shut_down() const { return was_shut_down_; }

  // Nothing that a message holds may end the session.
  void take(const std::string& body) {
    Json id;
    bool needs_reply = true;
    const auto refuse = [&](Fault code, const char* reason) {
      if (needs_reply) send({{"id", id}, {"error", {{"code", code}, {"message", reason}}}});
    };
    try {
      const Json message = Json::parse(body);
      if (!message.is_object()) throw Refusal(Fault::InvalidRequest, "a message is an object");
      if (message.contains("result") || message.contains("error")) return;
      if (message.contains("id") && message["id"].is_primitive()) id = message["id"];
      if (!message.contains("method") || !message["method"].is_string())
        throw Refusal(Fault::InvalidRequest, "a message needs a method");
      needs_reply = message.contains("id");
      const Json none;
      const Json& params = message.contains("params") ? message["params"] : none;
      if (needs_reply)
        send({{"id", id}, {"result", answer(message["method"], params)}});
      else
        notice(message["method"], params);
    } catch (const Refusal& refusal) {
      refuse(refusal.code, refusal.what());
    } catch (const Json::parse_error& failure) {
      refuse(Fault::Parse, failure.what());
    } catch (const Json::exception& failure) {
      refuse(Fault::InvalidParams, failure.what());
    } catch (const std::exception& failure) {
      refuse(Fault::Internal, failure.what());
    }
  }

 private:
  static std::string uri_in(const Json& params) { return params.at("textDocument").at("uri"); }

  Json initialize() {
    is_initialized_ = true;
    constexpr int kWholeText = 1;
    const Json capabilities{
        {"textDocumentSync", {{"openClose", true}, {"change", kWholeText}, {"save", true}}},
        {"hoverProvider", true},
        {"definitionProvider", true},
        {"completionProvider", {{"triggerCharacters", Json::array({"."})}}},
        {"documentFormattingProvider", true}};
    return {
        {"capabilities", capabilities},
        {"serverInfo", {{"name", "relc"}, {"version", version_.substr(version_.rfind(' ') + 1)}}}};
  }

  OpenFile& file_in(const Json& params) {
    const auto found = files_.find(uri_in(params));
    if (found == files_.end()) throw Refusal(Fault::InvalidParams, "that document is not open");
    return found->second;
  }

  Json answer(const std::string& method, const Json& params) {
    if (was_shut_down_) throw Refusal(Fault::InvalidRequest, "the server has been shut down");
    if (method == "initialize") return initialize();
    if (!is_initialized_) throw Refusal(Fault::NotInitialized, "`initialize` comes first");
    if (method == "textDocument/hover") return file_in(params).hover(params.at("position"));
    if (method == "textDocument/definition")
      return file_in(params).definition(params.at("position"));
    if (method == "textDocument/completion")
      return file_in(params).completion(params.at("position"));
    if (method == "textDocument/formatting") return file_in(params).formatting();
    if (method != "shutdown") throw Refusal(Fault::MethodNotFound, "no such method: " + method);
    was_shut_down_ = true;
    return nullptr;
  }

  void notice(const std::string& method, const Json& params) {
    is_done_ = method == "exit";
    if (!is_initialized_ || was_shut_down_) return;
    if (method == "textDocument/didOpen")
      open(uri_in(params), params.at("textDocument").at("text"));
    if (method == "textDocument/didChange") {
      for (const Json& change : params.at("contentChanges"))
        open(uri_in(params), change.at("text"));
    }
    if (method == "textDocument/didClose" && files_.erase(uri_in(params)) > 0)
      publish(uri_in(params), Json::array());
    if (method != "textDocument/didSave") return;
    // Imports are read from the disk.
    for (auto& [uri, file] : files_) {
      file.analyse();
      publish(uri, file.diagnostics());
    }
  }

  void open(const std::string& uri, std::string text) {
    const auto placed = files_.insert_or_assign(uri, OpenFile(uri, std::move(text)));
    publish(uri, placed.first->second.diagnostics());
  }

  void publish(const std::string& uri, const Json& diagnostics) {
    send({{"method", "textDocument/publishDiagnostics"},
          {"params", {{"uri", uri}, {"diagnostics", diagnostics}}}});
  }

  void send(Json message) {
    message["jsonrpc"] = "2.0";
    write_message(out_, message.dump(-1, ' ', false, Json::error_handler_t::replace));
  }

  std::ostream& out_;
  std::string version_;
  std::map<std::string, OpenFile> files_;
  bool is_initialized_ = false;
  bool was_shut_down_ = false;
  bool is_done_ = false;
};

}  // namespace

bool serve(std::istream& in, std::ostream& out, const std::string& version) {
  Server server(out, version);
  while (!server.is_done()) {
    const std::optional<std::string> body = read_message(in);
    if (!body) break;
    server.take(*body);
  }
  return server.was_shut_down();
}

}  // namespace relc::lsp
