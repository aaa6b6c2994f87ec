#include <fmt/core.h>

#include <array>
#include <cmath>
#include <random>
#include <utility>

#include "tests/compiler/readers/formats/openpsa_text.h"

namespace relc {
namespace {

// A formula over five events, with its truth in each of their 32 joint states.
struct RandomFormula {
  RandomFormula(std::mt19937& random, int depth) : truths(32) {
    if (depth == 0) {
      const unsigned index = random() % 5;
      xml = event(fmt::format("e{}", index));
      for (unsigned state = 0; state < 32; ++state) truths[state] = (state >> index & 1) != 0;
      return;
    }
    const std::vector<std::string> tags{"and", "or",      "xor",         "iff",   "nand",
                                        "nor", "atleast", "cardinality", "imply", "not"};
    const std::size_t kind = random() % tags.size();
    const unsigned size = kind == 9 ? 1 : kind == 8 ? 2 : 2 + random() % 3;
    const unsigned least = random() % (size + 1);
    const unsigned most = least + random() % 2;
    std::vector<RandomFormula> inputs;
    for (unsigned i = 0; i < size; ++i) xml += inputs.emplace_back(random, random() % depth).xml;
    xml = fmt::format(R"(<{0} min="{1}" max="{2}">{3}</{0}>)", tags[kind], least, most, xml);
    for (unsigned state = 0; state < 32; ++state) {
      unsigned count = 0;
      for (const RandomFormula& input : inputs) count += input.truths[state] ? 1 : 0;
      truths[state] = std::vector<bool>{count == size,
                                        count > 0,
                                        count % 2 == 1,
                                        (size - count) % 2 == 0,
                                        count < size,
                                        count == 0,
                                        count >= least,
                                        count >= least && count <= most,
                                        !inputs[0].truths[state] || inputs.back().truths[state],
                                        count == 0}[kind];
    }
  }

  std::string xml;
  std::vector<bool> truths;
};

TEST_CASE("Nested connectives agree with their truth tables") {
  const Folder folder;
  std::mt19937 random(8);  // NOLINT(cert-msc32-c, cert-msc51-cpp)
  const std::vector<double> chances{0.1, 0.25, 1e-7, 0.6, 0.999};
  std::string events;
  for (int i = 0; i < 5; ++i)
    events += defined("basic-event", fmt::format("e{}", i), floats({chances[i]}));
  for (int round = 0; round < 60; ++round) {
    const RandomFormula formula(random, 3);
    double expected = 0;
    for (unsigned state = 0; state < 32; ++state) {
      double weight = formula.truths[state] ? 1 : 0;
      for (int i = 0; i < 5; ++i) weight *= (state >> i & 1) != 0 ? chances[i] : 1 - chances[i];
      expected += weight;
    }
    INFO(formula.xml);
    const std::string tree =
        folder.write("tree.xml", mef(defined("gate", "top", formula.xml) + events));
    check_close(printed_number({tree}), expected, 1e-12);
    const Run text({tree});
    CHECK(text.status == 0);
    CHECK_THAT(text.err, !Catch::Contains("left out"));
  }
}

TEST_CASE("Several files, includes and private names make one model") {
  const Folder folder;
  folder.write(
      "the data.xml",
      tagged("opsa-mef", tagged("model-data", defined("basic-event", "a", floats({0.1})))));
  folder.write("b.xml", defined("basic-event", "b", "<label>x</label>" + floats({0.2})));
  const std::string tree = folder.write(
      "t.xml",
      fmt::format(
          R"xml(<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude"><xi:include href="the%20data.xml" xpointer="xpointer(/opsa-mef/*)"/>{}</opsa-mef>)xml",
          defined(
              "fault-tree", "FT",
              "<include file='b.xml'/>" +
                  defined("gate", "both", tagged("and", event("a") + event("C.g") + event("on"))) +
                  defined("gate", "other", tagged("or", event("b") + event("off"))) +
                  defined(
                      "component", "C",
                      defined("gate", "g", event("a")) + defined("basic-event", "a", floats({0.3})),
                      "role='private'"))));
  folder.write("h.xml", mef(defined("house-event", "on", "<constant value='true'/>") +
                            defined("house-event", "off", "")));
  const Run both({tree, folder.path("h.xml"), "--format", "csv"});
  CHECK_THAT(both.out, Catch::Contains("both,,0.03,") && Catch::Contains("other,,0.2,") &&
                           !Catch::Contains("cut"));
  CHECK_THAT(Run({tree, folder.path("h.xml")}).out, Catch::Contains("Leading cut sets of both") &&
                                                        Catch::Contains("a, FT.C.a") &&
                                                        Catch::Contains("birnbaum"));
  const std::string model = folder.write("m.rel", R"(import ["t.xml", "h.xml"] as T
system Plant { trains[1..2] : T["other"]; structure parallel(trains) }
expect parts(T["both"]) == ["a", "FT.C.a"]
expect probability(T["other"], s => s.other and s.b == down) == 0.2 within 1e-15
expect unavailability(Plant) == 0.04 within 1e-15)");
  check_says(Run({model}), 0, {});
  check_says(Run({tree, folder.path("h.xml"), "--format", "text", "-o", folder.path("b.xml")}), 2,
             {"b.xml"});
}

TEST_CASE("A tree that is too large for its limit gets bounds, and says so") {
  std::vector<std::string> arguments{"/usr/share/scram/input/CEA9601/CEA9601.xml",
                                     "/usr/share/scram/input/CEA9601/CEA9601-basic-events.xml"};
  const double exact = printed_number(arguments);
  check_close(exact, 2.38155e-6, 5e-6);
  arguments.insert(arguments.end(), {"--max-nodes", "300000", "--format", "json"});
  const Run run(arguments);
  INFO(run.out);
  const auto field = [&](const std::string& name) {
    return std::stod(run.out.substr(run.out.find("\"" + name + "\":") + name.size() + 3));
  };
  CHECK(run.status == 3);
  CHECK_THAT(run.out, Catch::Contains("\"bound\"") && Catch::Contains("--max-nodes"));
  CHECK(std::abs(field("value") - exact) <= field("error") * field("value"));
  CHECK(field("error") < 1);
}

TEST_CASE("A fault in an Open-PSA file is shown at its line") {
  const Folder folder;
  folder.write("secret.txt", "0.5");
  const std::string half = floats({0.5});
  const std::vector<std::tuple<std::string, int, std::vector<std::string>>> cases{
      {mef(defined("gate", "top", event("pmp")) + defined("basic-event", "pump", half)),
       2,
       {"t.xml:2:", "did you mean `pump`"}},
      {mef(defined("gate", "a", event("b")) + defined("gate", "b", event("a"))),
       2,
       {"t.xml:3:", "a -> b -> a"}},
      {one_event("<parameter name='p'/>", defined("parameter", "p", "<parameter name='p'/>")),
       2,
       {"t.xml:4:", "cycle"}},
      {one_event(floats({1.5})), 2, {"t.xml:3:", "between 0 and 1"}},
      {one_event("<float value='0,5'/>"), 2, {"t.xml:3:", "decimal point"}},
      {one_event(""), 2, {"t.xml:3:", "no probability"}},
      {one_event(tagged("exponential", floats({-1, 2}))), 2, {"t.xml:3:", "negative"}},
      {one_event(tagged("GLM", half)), 2, {"takes 4"}},
      {one_event("<extern-function name='f'/>"), 2, {"external functions"}},
      {one_event(half, defined("substitution", "s", "")), 2, {"t.xml:4:", "declarative"}},
      {one_event(half, defined("event-tree", "s", "")), 0, {"t.xml:4:", "warning", "event trees"}},
      {one_event(half, defined("basic-event", "e", half)), 0, {"warning", "twice"}},
      {one_event(half, defined("gates", "s", "")), 2, {"did you mean `define-gate`"}},
      {one_event(half, "<include file='t.xml'/>"), 2, {"t.xml:4:", "includes itself"}},
      {one_event(half, "<include file='lost.xml'/>"), 2, {"t.xml:4:", "no file"}},
      {one_event(half, "<include file='ftp://models.invalid/a.xml'/>"), 2, {"not a local file"}},
      {"<!DOCTYPE x [<!ENTITY s SYSTEM 'secret.txt'>]>" + one_event("&s;"),
       2,
       {"t.xml:3:", "no entities"}},
      {mef("<define-gate name='a'><or>\n</define-gate>"), 2, {"t.xml:3:", "well-formed"}},
      {"<scram><model><file>t.xml</file></model></scram>", 2, {"input files"}},
      {"<html/>", 2, {"not an Open-PSA model"}},
      {"", 2, {"well-formed"}}};
  for (const auto& [xml, status, words] : cases)
    check_says(Run({folder.write("t.xml", xml)}), status, words);
}

}  // namespace
}  // namespace relc
