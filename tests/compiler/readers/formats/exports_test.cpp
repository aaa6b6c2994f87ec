#include <fmt/core.h>

#include <cmath>
#include <cstdlib>
#include <map>
#include <random>

#include "runtime/support/base/wording.h"
#include "tests/compiler/readers/formats/prism_reader.h"
#include "tests/compiler/readers/formats/support.h"

namespace relc {
namespace {

constexpr const char* kMarkovModels = RELC_SOURCE_DIR "/tests/snippets/formats/data/markov.rel";

std::string export_of(const std::string& path, const std::string& model, const std::string& format,
                      std::vector<std::string> more = {}) {
  more.insert(more.end(), {"export", path, "--model", model, "--to", format});
  const Run run(more);
  INFO(run.err);
  REQUIRE(run.status == 0);
  return run.out;
}

// By name, the probabilities of the top gates.
std::map<std::string, double> scram_probabilities(const std::string& files, const Folder& folder) {
  const std::string command = fmt::format(
      "scram --probability true --ccf true --bdd -l 1 {} -o '{}'", files, folder.path("report"));
  REQUIRE(std::system(command.c_str()) == 0);  // NOLINT(cert-env33-c, concurrency-mt-unsafe)
  const std::string report = folder.read("report");
  std::map<std::string, double> found;
  constexpr std::string_view kStart = "<sum-of-products name=\"";
  for (auto at = report.find(kStart); at != std::string::npos; at = report.find(kStart, at)) {
    at += kStart.size();
    found[report.substr(at, report.find('"', at) - at)] =
        std::stod(report.substr(report.find("probability=\"", at) + 13, 30));
  }
  return found;
}

class RandomSystem {
 public:
  explicit RandomSystem(unsigned seed) : random_(seed) {}

  std::string text(bool is_coherent) {
    std::string parts;
    for (int i = 0; i < 6; ++i) {
      const double p = 0.02 + 0.04 * below(10);
      const std::vector<std::string> kinds{
          fmt::format("BasicEvent({})", p), fmt::format("Static([{}, 0.25, 0.75 - {}])", p, p),
          fmt::format("Exponential({} per yr)", p),
          fmt::format("Repairable({} per yr, 2 per yr)", p),
          fmt::format("Degrading([exponential({} per yr), exponential(1 per yr)])", p)};
      parts += fmt::format("  p{} : {}\n", i, kinds[below(5)]);
    }
    return fmt::format("system S {{\n{}  structure {}\n}}\n", parts, level(3, is_coherent));
  }

 private:
  unsigned below(unsigned count) { return random_() % count; }

  std::string level(int depth, bool is_coherent) {
    if (depth == 0) return fmt::format("level(p{})", below(6));
    std::vector<std::string> inner(3);
    for (std::string& one : inner) one = level(below(3) == 0 ? 0 : depth - 1, is_coherent);
    switch (below(is_coherent ? 5 : 7)) {
      case 0:
        return fmt::format("series({})", join(inner, ", "));
      case 1:
        return fmt::format("parallel({}, {})", inner[0], inner[1]);
      case 2:
        return fmt::format("k_of_n(2, {})", join(inner, ", "));
      case 3:
        return fmt::format("(0.7 * {} + 0.3 * {})", inner[0], inner[1]);
      case 4:
        return fmt::format("(count([x > 0 for x in [{}]]))", join(inner, ", "));
      case 5:
        return fmt::format("(1 * ({} == {}))", inner[0], inner[1]);
      default:
        return fmt::format("(if {} < 1 then {} else {})", inner[0], inner[1], inner[2]);
    }
  }

  std::mt19937 random_;
};

TEST_CASE("SCRAM and relc agree on exported random structures") {
  const Folder folder;
  for (unsigned seed = 0; seed < 24; ++seed) {
    const bool is_coherent = seed % 2 == 0;
    const std::string text = RandomSystem(seed).text(is_coherent);
    const std::string model = folder.write("model.rel", text);
    const std::string level = seed % 4 < 2 ? "1" : "1.5";
    const std::string xml = export_of(model, "S", "openpsa", {"--level", level});
    INFO(text << xml);
    const std::string tree = folder.write("tree.xml", xml);
    const double expected =
        number_of(fmt::format("unavailability(S, 1 yr, level = {})", level), model);
    check_close(printed_number({tree}), expected, 1e-9);
    check_close(scram_probabilities("'" + tree + "'", folder).at("S"), expected, 5e-6);
    if (is_coherent) CHECK_THAT(xml, !Catch::Contains("<not>"));
  }
}

TEST_CASE("Random models keep their results through PRISM's language") {
  const Folder folder;
  for (unsigned seed = 0; seed < 24; ++seed) {
    const std::string model = folder.write("model.rel", RandomSystem(seed).text(seed % 2 == 0));
    const std::string text = export_of(model, "S", "prism");
    INFO(text);
    const std::string copy = folder.write("copy.prism", text);
    for (const std::string measure : {"unreliability", "unavailability"})
      check_close(number_of(measure + "(Model, 1 yr)", copy),
                  number_of(measure + "(S, 1 yr)", model), 1e-9);
  }
}

TEST_CASE("SCRAM's own examples give SCRAM's probabilities") {
  const Folder folder;
  const std::vector<std::vector<std::string>> models{
      {"ThreeMotor/three_motor"},
      {"HIPPS/HIPPS"},
      {"Lift/lift"},
      {"Theatre/theatre"},
      {"SmallTree/SmallTree"},
      {"TwoTrain/two_train"},
      {"TwoTrain/common_cause"},
      {"ne574/ne574"},
      {"BSCU/BSCU"},
      {"Chinese/chinese", "Chinese/chinese-basic-events"},
      {"Baobab/baobab1", "Baobab/baobab1-basic-events"},
      {"Baobab/baobab2", "Baobab/baobab2-basic-events"}};
  for (std::vector<std::string> files : models) {
    for (std::string& file : files) file = fmt::format("/usr/share/scram/input/{}.xml", file);
    INFO(files[0]);
    const auto expected = scram_probabilities(join(files, " "), folder);
    REQUIRE(expected.size() == 1);
    check_close(printed_number(files), expected.begin()->second, 5e-6);
  }
}

TEST_CASE("An imported tree is exported with its laws") {
  const Folder folder;
  for (const std::string original :
       {"/usr/share/scram/input/HIPPS/HIPPS.xml", RELC_SOURCE_DIR "/examples/data/cooling.xml"}) {
    const std::string copy = folder.write("copy.xml", export_of(original, "Tree", "openpsa"));
    const double expected =
        scram_probabilities("--mission-time 1000 '" + original + "'", folder).begin()->second;
    check_close(scram_probabilities("--mission-time 1000 '" + copy + "'", folder).begin()->second,
                expected, 5e-6);
    check_close(number_of("mean_unavailability(Tree, 1000)", copy),
                number_of("mean_unavailability(Tree, 1000)", original), 1e-11);
  }
  const std::string tree =
      folder.write("t.xml", R"(<opsa-mef><define-gate name="top"><event name="a"/></define-gate>
<define-basic-event name="a"><exponential><float value="0.5"/><system-mission-time/></exponential></define-basic-event></opsa-mef>)");
  check_close(testing::PrismModel(export_of(tree, "Tree", "prism")).total("up", 1),
              -2 * std::expm1(-0.5));
}

TEST_CASE("Probabilities survive Open-PSA exactly") {
  const Folder folder;
  const std::string model =
      folder.write("m.rel", "system S { a : BasicEvent(1 / 3e7); structure a }");
  CHECK(printed_number({folder.write("t.xml", export_of(model, "S", "openpsa"))}) == 1 / 3e7);
}

TEST_CASE("The PRISM text of a chain has the model's totals") {
  const std::string model =
      GENERATE("Wearing(0.5)", "Shared", "Queued", "Ranked", "Shocked", "Bridge", "Drawn",
               "Latched", "Counter", "Stepping", "Stormy", "Long", "Pool", "Spilling", "Reserved");
  const std::string text = export_of(kMarkovModels, model, "prism");
  INFO(text);
  const int t = text.find("ctmc") == std::string::npos ? 8 : 1;
  testing::PrismModel read(text);
  read.check_whole_ranges();
  const auto expected = [&](const char* measure) {
    return number_of(fmt::format("{}({}, {})", measure, model, t), kMarkovModels);
  };
  check_close(read.total("up", t), t * expected("mean_availability"), 1e-9);
  check_close(read.total("utility", t), expected("total_utility"), 1e-9);
  check_close(read.total("cost", t), expected("total_cost"), 1e-9);
  const Folder folder;
  const std::string copy = folder.write("copy.prism", text);
  check_close(number_of(fmt::format("mean_availability(Model, {})", t), copy),
              expected("mean_availability"), 1e-9);
  check_close(number_of(fmt::format(R"(total_cost(Model(rewards = "cost"), {}))", t), copy),
              expected("total_cost"), 1e-9);
  const bool has_runs = model == "Queued" || model == "Latched" || model == "Stormy";
  CHECK((text.find("state by state") != std::string::npos) == has_runs);
}

TEST_CASE("The PRISM text keeps a rare step, and a rare stay") {
  const Folder folder;
  const std::string model = folder.write("m.rel", R"(
component Rare { states down < up; up -> down prob 2e-17; cost [1, 0] }
component Sure { states 0..1; 1 -> 0 prob 1 - 2e-17 })");
  check_close(testing::PrismModel(export_of(model, "Rare", "prism")).total("cost", 2), 2e-17);
  CHECK_THAT(export_of(model, "Sure", "prism"), Catch::Contains("2e-17 : (state'=1)"));
}

TEST_CASE("Matrix Market has no line of more than 1024 characters") {
  const Folder folder;
  const std::string model = folder.write("m.rel", R"(
system S { moving : Exponential(1); ségment[1..200] : Binary(1); structure series(moving, ségment) })");
  std::istringstream text(export_of(model, "S", "mtx"));
  std::string joined;
  for (std::string line; std::getline(text, line);) {
    CHECK(line.size() <= 1024);
    joined += line.starts_with("%+") ? line.substr(2) : "\n" + line;
  }
  for (int i = 1; i <= 200; ++i)
    CHECK_THAT(joined, Catch::Contains(fmt::format(", ségment[{}] = up", i)));
}

TEST_CASE("The PRISM text of a decision model has the model's least cost") {
  const auto [model, start] = GENERATE(table<std::string, std::string>(
      {{"Machine", "3"}, {"Line", "[3, 3]"}, {"Risky", "[3, 3]"}, {"Swift", "2"}}));
  const std::string text = export_of(kMarkovModels, model, "prism");
  INFO(text);
  testing::PrismModel(text).check_whole_ranges();
  check_close(testing::PrismModel(text).total("cost", 12),
              number_of(fmt::format("optimal_policy({}, horizon = 12).cost[{}]", model, start),
                        kMarkovModels),
              1e-11);
}

TEST_CASE("Matrix Market holds the generator, to the last bit") {
  for (const char* model : {"Wearing(1 / 3)", "Shared", "Daily(0.3)"}) {
    std::istringstream text(export_of(kMarkovModels, model, "mtx"));
    std::string line;
    int comments = 0;
    while (text.peek() == '%' && std::getline(text, line)) ++comments;
    int size = 0;
    int count = 0;
    text >> size >> size >> count;
    CHECK(comments == size + 3);
    CHECK(count == number_of(fmt::format("count([x != 0 for r in generator({}), x in r])", model),
                             kMarkovModels));
    for (int row = 0, column = 0; text >> row >> column >> line; --count) {
      const std::string entry = fmt::format("generator({})[{}][{}]", model, row - 1, column - 1);
      CHECK(std::stod(line) == number_of(entry, kMarkovModels));
    }
    CHECK(count == 0);
  }
}

TEST_CASE("Graphviz reads the DOT of trees, chains and actions") {
  const Folder folder;
  const std::string tree = folder.write(
      "tree.rel",
      R"(system S { p[["a&b\\", "<c>"]] : Binary(0.9); q : Static([0.1, 0.2, 0.7]); structure series(q, parallel(p)) })");
  for (const auto& [path, model, nodes] : {std::tuple{tree.c_str(), "S", 5},
                                           {kMarkovModels, "Shared", 8},
                                           {kMarkovModels, "Machine", 4}}) {
    const std::string graph = folder.write("graph.dot", export_of(path, model, "dot"));
    const std::string command =
        fmt::format("dot -Tplain '{}' | grep -c ^node > '{}'", graph, folder.path("count"));
    REQUIRE(std::system(command.c_str()) == 0);  // NOLINT(cert-env33-c, concurrency-mt-unsafe)
    CHECK(std::stoi(folder.read("count")) == nodes);
  }
}

TEST_CASE("An export refuses what its format cannot say, and writes nothing") {
  const Folder folder;
  const std::string model = folder.write("m.rel", R"(
system Crewed { a, b : Repairable(1, 2); crews 1 for a, b; structure parallel(a, b) }
system Smooth { a : Continuous(uniform(0, 1)); structure a }
component Aged { states down < up; up -> down after weibull(2, 5) }
component Endless { states 0..inf worsening; state -> state + 1 rate 1; fails when state > 2 }
component Overrun { states 0..2; state -> state - 1 rate 1 }
component Forced { states 0..1; 1 -> 0 rate 1; wait when state > 0; action fix { rate 1; to 1 } }
)");
  const auto refuses = [&](const char* name, const char* format, const char* word) {
    check_says(Run({"export", model, "--model", name, "--to", format, "-o", folder.path("out")}), 2,
               {word});
    CHECK(folder.size() == 1);
  };
  refuses("Crewed", "openpsa", "`a` and `b` depend on each other");
  refuses("Smooth", "openpsa", "discretize");
  refuses("Aged", "prism", "not exponential");
  refuses("Endless", "mtx", "no last state");
  refuses("Overrun", "prism", "outside its states");
  refuses("Forced", "prism", "under(Forced, policy)");
  refuses("Binary(0.5)", "mtx", "static");
  refuses("Crewd", "dot", "did you mean `Crewed`");
  refuses("Crewed", "pdf", "prism");
  check_says(Run({"export", model, "--to", "dot"}), 2, {"--model", "`Crewed`"});
  check_says(Run({"export", model, "--model", "Crewed"}), 2, {"--to"});
  check_says(Run({"export", kMarkovModels, "--model", "Machine", "--to", "prism"}), 0,
             {"negative"});
  check_says(Run({model, "--to", "dot"}), 2, {"relc export"});
}

TEST_CASE("An export takes the file's one model, and its format from the output's name") {
  const Folder folder;
  const std::string model =
      folder.write("m.rel", "system S { a : Exponential(0.5); structure a }\nshow 1");
  REQUIRE(Run({"export", model, "-o", folder.path("s.xml")}).status == 0);
  check_close(printed_number({folder.path("s.xml"), "--mission-time", "3"}), -std::expm1(-1.5));
  check_says(Run({"export", folder.path("s.xml"), "-o", folder.path("s.xml")}), 2, {"s.xml"});
}

}  // namespace
}  // namespace relc
