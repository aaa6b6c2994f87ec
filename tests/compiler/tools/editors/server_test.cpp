#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "compiler/tools/lsp/transport.h"
#include "tests/compiler/tools/command/run.h"

namespace relc {
namespace {

using Catch::Contains;
using Json = nlohmann::json;

std::string framed(const std::string& body) {
  std::ostringstream out;
  lsp::write_message(out, body);
  return out.str();
}

std::string request(const std::string& method, const Json& params = {}) {
  return framed(Json{{"id", 1}, {"method", method}, {"params", params}}.dump());
}

std::string opening(const std::string& text, const std::string& uri = "untitled:1") {
  const Json params{{"textDocument", {{"uri", uri}, {"text", text}}}};
  return framed(Json{{"method", "textDocument/didOpen"}, {"params", params}}.dump());
}

std::string question(const std::string& method, const Json& line, const Json& character) {
  return request("textDocument/" + method,
                 {{"textDocument", {{"uri", "untitled:1"}}},
                  {"position", {{"line", line}, {"character", character}}}});
}

// Without that to `initialize`.
std::vector<Json> replies_to(const std::string& input) {
  std::istringstream out(Run({"lsp"}, request("initialize") + input).out);
  std::vector<Json> replies;
  lsp::read_message(out);
  while (const auto body = lsp::read_message(out)) replies.push_back(Json::parse(*body));
  return replies;
}

// Takes the mark out of a text in ASCII, and gives its line and column.
Json take_mark(std::string& text, char mark) {
  const std::size_t at = text.find(mark);
  text.erase(at, 1);
  return {{"line", std::count(text.begin(), text.begin() + at, '\n')},
          {"character", at - (text.substr(0, at).rfind('\n') + 1)}};
}

// The cursor is at `|`.
Json answer_at(const std::string& method, std::string text) {
  const Json cursor = take_mark(text, '|');
  return replies_to(opening(text) + question(method, cursor["line"], cursor["character"]))
      .at(1)
      .at("result");
}

// The declaration is at `@`.
bool finds_definition(std::string text) {
  std::string uncursored = text;
  std::erase(uncursored, '|');
  std::erase(text, '@');
  const Json found = answer_at("definition", text);
  return !found.is_null() && found["range"]["start"] == take_mark(uncursored, '@');
}

std::string hover_at(const std::string& text) {
  const Json found = answer_at("hover", text);
  return found.is_null() ? "" : found["contents"]["value"];
}

std::string offers_at(const std::string& text) {
  std::string labels = " ";
  for (const Json& item : answer_at("completion", text))
    labels += item["label"].get<std::string>() + " ";
  return labels;
}

const std::string kTrain = "system Train { valve : Binary(1); let flow = 1 }\n";

}  // namespace

TEST_CASE("a definition is the one that the compiler uses") {
  const std::string text = GENERATE(values<std::string>(
      {"let x = 1\nlet f(@x) = |x", "let @x = 1\nlet f(x = x|) = x",
       "let i = 1\nshow [|i for @i in 1..2]", "let f(a, @b) = 1\nshow f(|b = 1)",
       "table t for x in 1..2 { @y = x; z = |y }",
       "system S { structure |p\n if true { @p : Binary(1) } }",
       "order O { down < up }\ncomponent C { states down < @up; |up -> down rate 1 }",
       "component C { states 0..1; action @mend { to 1 } }\nshow |mend",
       "system T { @v : Binary(1) }\nsystem S { t[1..2] : T; structure t[1].|v }",
       "system S { @a : Binary(1) }\nlet M = S\nshow probability(M, s => s.|a)",
       "system S {\n  @pump : Binary(1)\n  structure series(pu|mp,"}));
  CAPTURE(text);
  CHECK(finds_definition(text));
}

TEST_CASE("hovering documents names and keywords") {
  CHECK_THAT(hover_at("## Per hour.\nparam r = 2\nshow |r"),
             Contains("param r = 2") && Contains("Per hour."));
  CHECK_THAT(hover_at("let mttf = mt|tf(Binary(1))"), Contains("mean time to the first failure"));
  CHECK_THAT(hover_at("show weib|ull(2,"), Contains("weibull(shape, scale)"));
  CHECK_THAT(hover_at("let rate = 1\ncomponent C { 1 -> 0 ra|te rate }"),
             Contains("exponential time"));
  CHECK_THAT(hover_at("component C { states 0..1; cost |state }"), Contains("own variable"));
  CHECK(hover_at("show 1 # mt|tf").empty());
  CHECK(hover_at("show \"mt|tf\"").empty());
  CHECK(answer_at("definition", "show mt|tf").is_null());
}

TEST_CASE("completion works in unfinished text") {
  CHECK_THAT(offers_at("let f(inner) = 1\nlet g(own) = if own > |"),
             Contains(" own ") && Contains(" f ") && Contains(" mttf ") && !Contains(" inner "));
  CHECK_THAT(offers_at("component C(speedy) {\n  states bad < good\n  good -> |"),
             Contains(" bad ") && Contains(" speedy ") && Contains(" state "));
  CHECK_THAT(offers_at("system S {\n  a : Binary(1)\n  str|\n}"),
             Contains(" structure ") && Contains(" a "));
  CHECK_THAT(offers_at("show availability(1, le|)"), Contains(" level =  "));
  CHECK_THAT(offers_at("param t = 5 |"), Contains(" yr ") && !Contains(" mttf "));
  CHECK(offers_at(kTrain + "system S { t[1..2] : Train; structure series(t[1].| }") ==
        " valve flow ");
  CHECK(offers_at(kTrain + "system S {\n  t : Train\n  t.|\n}") == " valve flow ");
  CHECK(offers_at("show 1 # |") == " ");
  CHECK(offers_at("let A = B\nlet B = A\nshow A.|") == " ");
}

TEST_CASE("columns count the UTF-16 units of the editor's own text") {
  const std::string text = "\uFEFFlet e\u0301 = 1\r\nshow \"\U0001F600\" = e\u0301 + nope\r";
  const auto replies = replies_to(opening(text) + question("definition", 1, 12));
  const Json& slip = replies.at(0)["params"]["diagnostics"].at(0)["range"];
  CHECK(slip["start"] == Json{{"line", 1}, {"character", 17}});
  CHECK(slip["end"]["character"] == 21);
  CHECK(replies.at(1)["result"]["range"]["start"]["character"] == 5);
  CHECK(replies.at(1)["result"]["range"]["end"]["character"] == 7);
}

TEST_CASE("messages come without a run, and those of an import stand at it") {
  const auto warned = replies_to(opening("param unused = 1\nlet f(n) = f(n) + f(n)\nshow f(1)"));
  REQUIRE(warned.at(0)["params"]["diagnostics"].size() == 1);
  CHECK(warned[0]["params"]["diagnostics"][0]["severity"] == 2);

  const Folder folder;
  const std::string parts = folder.write("parts.rel", "let x = nope");
  const std::string start = GENERATE("file://", "file:", "file://localhost", "FILE://");
  const auto replies =
      replies_to(opening("\nimport \"parts.rel\"", start + folder.path("main.rel")));
  const Json& message = replies.at(0)["params"]["diagnostics"].at(0);
  CHECK(message["range"]["start"]["line"] == 1);
  CHECK(lsp::path_of_uri(
            message["relatedInformation"].at(0)["location"]["uri"].get<std::string>()) == parts);
}

TEST_CASE("saving keeps the message of a file that is not text") {
  const auto replies = replies_to(opening(std::string("abc") + '\0') +
                                  framed(R"({"method": "textDocument/didSave"})"));
  REQUIRE(replies.size() == 2);
  CHECK_THAT(replies[1].dump(), Contains("not a text file"));
}

TEST_CASE("every start of a model can be asked about") {
  const std::string model =
      kTrain +
      "system S(n = 2) {\n  t[i in 1..n] : Train  # \"\n"
      "  event e { rate if true then 1 h else .5; set t[1].valve = down }\n}\n"
      "plot \"p\"(log_y = true) for [a, b] in [[1, 2]] { y = expected(S, s => s.t) }";
  std::string input;
  for (std::size_t length = kTrain.size(); length <= model.size(); ++length) {
    std::string text = model.substr(0, length) + "|";
    const Json end = take_mark(text, '|');
    input += opening(text) + question("hover", end["line"], end["character"]);
  }
  const auto replies = replies_to(input);
  CHECK(replies.size() == 2 * (model.size() - kTrain.size() + 1));
  for (const Json& reply : replies) CHECK(!reply.contains("error"));
}

TEST_CASE("bad messages are refused, and the server goes on") {
  const auto replies =
      replies_to(framed("{") + framed("[]") + "noise\r\n\r\nContent-Length: x\r\n\r\n" +
                 request("nothing") + request("textDocument/hover", 7) + question("hover", 0, 0) +
                 framed(R"({"method": "textDocument/didOpen"})") +
                 opening(std::string("a\0", 2) + '\0') + question("hover", -1, "x") +
                 question("hover", 99, 99) + "Content-Length: 99999999999\r\n\r\n");
  std::vector<int> codes;
  codes.reserve(replies.size());
  for (const Json& reply : replies) codes.push_back(reply.value("/error/code"_json_pointer, 0));
  CHECK(codes == std::vector{-32700, -32600, -32601, -32602, -32602, 0, -32602, 0});

  const std::string exit = framed(R"({"method": "exit"})");
  CHECK(Run({"lsp", "--stdio"}, request("initialize") + request("shutdown") + exit).status == 0);
  CHECK(Run({"lsp"}, request("initialize") + exit).status == 1);
  CHECK_THAT(Run({"lsp"}, request("shutdown")).out, Contains("-32002"));
}

}  // namespace relc
