// PRISM's properties, Galileo trees and event trees, against closed forms.

#include <fmt/core.h>

#include <cmath>

#include "tests/compiler/readers/formats/support.h"

namespace relc {
namespace {

void check_properties(const std::string& model,
                      const std::vector<std::pair<std::string, double>>& rows) {
  const Folder folder;
  const std::string path = folder.write("model.prism", model);
  for (const auto& [property, expected] : rows) {
    INFO(property);
    check_close(printed_number({path, "--property", property}), expected, 1e-9);
  }
}

double named_number(const std::string& path, const std::string& name) {
  const Run run({path, "--format", "json"});
  INFO(run.out);
  const std::size_t at = run.out.find(fmt::format(R"("name": "{}")", name));
  REQUIRE(run.status == 0);
  REQUIRE(at != std::string::npos);
  return std::stod(run.out.substr(run.out.find("\"value\":", at) + 8));
}

TEST_CASE("Properties in continuous time") {
  check_properties(
      R"(ctmc
module m x : [0..3]; [a] x=0 -> 2 : (x'=1) + 1 : (x'=3); [] x=1 -> (x'=2); endmodule
rewards "r" x=1 : 5; [a] true : 7; endrewards)",
      {{"P=? [ F x=2 ]", 2.0 / 3},
       {"P=? [ G<=2 x=0 ]", std::exp(-6)},
       {"P=? [ F[1,1] x=1 ]", std::exp(-1) - std::exp(-3)},
       {"P=? [ x=0 U[1,2] x=1 ]", 2 * (std::exp(-3) - std::exp(-6)) / 3},
       {"P=? [ x<2 U>=1 x=2 ]", std::exp(-1) - std::exp(-3) / 3},
       {"P=? [ G>=1 x!=1 ]", 1 - (std::exp(-1) - std::exp(-3) / 3)},
       {"S=? [ \"deadlock\" & x=3 ]", 1.0 / 3},
       {"R=? [ F x>=2 ]", 7 + 10.0 / 3},
       {"R{\"r\"}=? [ C ]", 7 + 10.0 / 3},
       {"R{1}=? [ I=1 ]", 5 * (std::exp(-1) - std::exp(-3))},
       {"R=? [ F x=2 ] > 1e300 ? 1 : 0", 1},
       {"(P>0.6 [ F x=2 ] & !P>=1 [ F x=2 ] & P>=1 [ F x>0 ] & P<1 [ F<=100 x>0 ]) ? 1 : 0", 1}});
}

TEST_CASE("Properties in discrete time, where enabled commands are equally likely") {
  check_properties(R"(dtmc
module a x : [0..1]; [] x=0 -> 0.5 : (x'=1) + 0.5 : true; endmodule
module b = a [x=y] endmodule
rewards true : 1; endrewards rewards "moves" [] x=0 : 1; endrewards)",
                   {{"P=? [ F<2 x=1 ]", 0.25},
                    {"P=? [ y=0 U[2,2] x=1 ]", 0.25 + 0.5 * 0.25},
                    {"P=? [ x+y=0 U>1 y=1 ]", 0.25},
                    {"R=? [ F x+y=2 ]", 4},
                    {"R=? [ C<=3 ]", 3},
                    {"R{\"moves\"}=? [ C ]", 3}});
}

TEST_CASE("Many modules draw their updates together") {
  std::string model = R"(ctmc
module m0 x0 : [0..2]; y0 : [0..2]; [go] x0=0 -> 0.5 : (x0'=1) & (y0'=x1+2) + 1 : (x0'=2) + 0.5 : (y0'=1); endmodule
)";
  for (int i = 1; i < 7; ++i)
    model +=
        fmt::format("module m{0} = m0 [x0=x{0}, y0=y{0}, x1=x{1}] endmodule\n", i, (i + 1) % 7);
  check_properties(model, {{"P=? [ G<=0.01 x3=0 & y3=0 ]", std::exp(-1.28)},
                           {"P=? [ F y0=2 & y1=2 ]", 1.0 / 16 / (1 - std::pow(0.25, 7))}});
}

TEST_CASE("A command that is never enabled does no harm") {
  check_properties(R"(dtmc const N = 0;
module m x : [0..1]; y : [0..N]; [] y<N -> (y'=1); [] x=0 -> 0 : (x'=5) + 0.5 : (x'=1) + 0.5 : true; endmodule)",
                   {{"P=? [ F<=2 x=1 ]", 0.75}});
  check_properties(R"(dtmc const N = 0;
module a x : [0..2]; [go] true -> 0.5 : (x'=0) + 0.25 : (x'=1) + 0.25 : (x'=2); [] x=0 -> (x'=1); endmodule
module b = a [x=y] endmodule
module c z : [0..1]; [go] N>0 -> 0.5 : (z'=0) + 0.5 : (z'=1); endmodule)",
                   {{"P=? [ F<=1 x=1 ]", 0.5}});
}

TEST_CASE("Filters go over the initial states") {
  const char* walk = R"(dtmc
module m x : [0..100]; y : [0..1]; [] x>0 -> 0.5 : (x'=x-1) + 0.5 : true; endmodule
rewards true : 1; endrewards init {} endinit)";
  check_properties(fmt::format(fmt::runtime(walk), "x <= 80"),
                   {{R"(filter(max, R=? [ F x=0 ], "init"))", 160},
                    {R"(filter(avg, R=? [ F x=0 ], "init"))", 80}});
  check_properties(fmt::format(fmt::runtime(walk), "x + y = 3"),
                   {{R"(filter(sum, R=? [ F x=0 ], "init"))", 10},
                    {R"(filter(min, P=? [ F<=3 x=0 ], "init"))", 0.125},
                    {R"(filter(count, P>0 [ F<=2 x=0 ], "init"))", 1}});
}

TEST_CASE("Dynamic gates have their closed forms") {
  const auto [gates, expression, expected] = GENERATE(table<std::string, std::string, double>({
      {"T pand A B C;", "unreliability(Tree, inf)", 1.0 / 7 * 2 / 6},
      {"T por B A C;", "unreliability(Tree, inf)", 2.0 / 7},
      {"T csp A B C;", "mttf(Tree)", 1.75},
      {"T wsp A B;", "mttf(Tree)", 1.5 - 1.0 / 3},
      {"T wsp A W; W lambda=2 dorm=0.5;", "mttf(Tree)", 1.25},
      {"T or S U; S csp A C; U csp B C;", "mttf(Tree)", 1.0 / 3 + 1.0 / 3 / 6 + 2.0 / 3 / 5},
      {"T csp A N; N and B C;", "mttf(Tree)", 1.75 - 1.0 / 6},
      {"T csp A W; W shape=2 rate=1;", "mttf(Tree)", 1 + std::tgamma(1.5)},
      {"T pand A B; F fdep A B;", "unreliability(Tree, inf)", 1.0 / 3},
      {"T and A B; F pdep=0.25 C A B;", "unreliability(Tree, 1)",
       (1 - std::exp(-1)) * (1 - std::exp(-2)) * (1 - 0.25 * (1 - std::exp(-4))) +
           0.25 * (1 - std::exp(-4))},
      {"T and A B; S seq A B;", "mttf(Tree)", 1.5},
      {"T and A B C; G and B C; S seq A G;", "unreliability(Tree, inf)", 1},
      {"T or B; M mutex A B;", "unreliability(Tree, inf)", 2.0 / 3},
      {"T 2of3 R R2 P; R lambda=1 repair=3; R2 lambda=1 repair=3; P prob=0.5;",
       "unavailability(Tree)", 0.25},
  }));
  const Folder folder;
  INFO(gates);
  check_close(number_of(expression,
                        folder.write("tree.dft",
                                     "toplevel T; A lambda=1; B lambda=2; C lambda=4;" + gates)),
              expected, 1e-9);
}

std::string event_tree(const std::string& start, const std::string& more = "") {
  return fmt::format(R"(<opsa-mef><define-initiating-event name="I" event-tree="E"/>
<define-event-tree name="E"><define-functional-event name="F"/><define-sequence name="S"/><initial-state>{}</initial-state></define-event-tree>
<define-gate name="g"><or><event name="a"/><and><event name="b"/><event name="h"/></and></or></define-gate>
<define-house-event name="h"/><define-parameter name="p"><float value="0.2"/></define-parameter>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><parameter name="p"/></define-basic-event>{}</opsa-mef>)",
                     start, more);
}

TEST_CASE("The instructions of event trees") {
  const std::string gate = R"(<collect-formula><gate name="g"/></collect-formula>)";
  const std::string end = R"(<sequence name="S"/>)";
  const auto house = [](const char* direction) {
    return fmt::format(
        R"(<set-house-event name="h" direction="{}"><constant value="true"/></set-house-event>)",
        direction);
  };
  const auto factor = [](double x) {
    return fmt::format(R"(<collect-expression><float value="{}"/></collect-expression>)", x);
  };
  const auto fork = [&](const std::string& yes, const std::string& no) {
    return fmt::format(
        R"(<fork functional-event="F"><path state="yes">{0}{2}</path><path state="no">{1}{2}</path></fork>)",
        yes, no, end);
  };
  const std::vector<std::pair<std::string, double>> rows{
      {gate + house("forward") + end, 0.1},
      {gate + house("backward") + end, 0.28},
      {R"(<collect-formula><not><gate name="g"/></not></collect-formula>)" + house("forward") +
           gate + end,
       0.18},
      {house("both") + R"(<set-parameter name="p"><float value="0.5"/></set-parameter>)" + gate +
           end,
       0.55},
      {R"(<set-basic-event name="a"><float value="1"/></set-basic-event>)" + gate + end, 1},
      {R"(<set-gate name="g"><event name="b"/></set-gate>)" + gate + end, 0.2},
      {fork(factor(0.3), factor(0.4) + factor(0.5)), 0.5},
      {fork(factor(0.3) + gate, factor(0.7) + house("forward") + gate), 0.03 + 0.7 * 0.28},
      {R"(<if><gt><parameter name="p"/><float value="0.1"/></gt>)" + factor(0.3) + factor(0.9) +
           "</if>" + gate + end,
       0.03},
  };
  const Folder folder;
  for (const auto& [start, expected] : rows) {
    INFO(start);
    check_close(named_number(folder.write("tree.xml", event_tree(start)), "I/S"), expected, 1e-12);
  }

  const std::string phases =
      folder.write("phases.xml", event_tree(gate + end, R"(<define-alignment name="Year">
<define-phase name="Run" time-fraction="0.75"/><define-phase name="Stop" time-fraction="0.25">)" +
                                                            house("forward") +
                                                            "</define-phase></define-alignment>"));
  check_close(named_number(phases, "Year/Stop/I/S"), 0.28, 1e-12);
  check_close(named_number(phases, "Year/g"), 0.075 + 0.07, 1e-12);
  const std::string excluded = folder.write(
      "excluded.xml", event_tree(house("forward") + gate + end, R"(<define-substitution name="s">
<hypothesis><and><event name="a"/><event name="b"/></and></hypothesis><target><constant value="false"/></target></define-substitution>)"));
  check_close(named_number(excluded, "I/S"), 0.26, 1e-12);
}

TEST_CASE("A parameter that an instruction sets may depend on time") {
  const Folder folder;
  const std::string path = folder.write("tree.xml", event_tree(R"(<set-parameter name="p">
<exponential><float value="1e-4"/><system-mission-time/></exponential></set-parameter>
<collect-formula><event name="b"/></collect-formula><sequence name="S"/>)"));
  const Run run({path, "-e", R"(unavailability(sequences(Tree["g"])["I/S"], 100))"});
  CHECK_THAT(run.out, Catch::Contains("0.00995017"));
}

TEST_CASE("A consequence has its frequency, and the report draws the tree") {
  const std::string path = RELC_SOURCE_DIR "/examples/data/leak.xml";
  check_close(named_number(path, "Frequency of Release per year"), 0.02 * (0.001 + 0.999 * 0.0005),
              1e-12);
  CHECK_THAT(Run({path, "--format", "html"}).out,
             Catch::Contains("Event tree of Leak") && Catch::Contains(">Isolation</text>"));
}

}  // namespace
}  // namespace relc
