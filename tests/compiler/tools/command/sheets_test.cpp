#include <catch2/catch.hpp>

#include "tests/compiler/tools/command/run.h"

namespace relc {
namespace {

using Catch::Contains;

constexpr const char* kFirstCourse = RELC_SOURCE_DIR "/examples/exercises/first-course.md";
constexpr const char* kNotebook = RELC_SOURCE_DIR "/tests/fuzz/seeds/short.ipynb";

Run run_sheet(const std::string& text, std::vector<std::string> flags,
              const std::string& name = "a.md") {
  const Folder folder;
  flags.push_back(folder.write(name, text));
  return Run(flags);
}

}  // namespace

TEST_CASE("Moodle gets a type of question for each kind of answer") {
  const Run run = run_sheet(
      "```rel\n#| echo: false\nparam λ = 0.01\nanswer \"$m_0$\" = formula(2 / λ)\nanswer life = "
      "100 h\n"
      "answer never = inf\nanswer longer = 2 > 1\nanswer state = states(Repairable(1, "
      "2))[0]\nanswer cuts = [[1, 2], [3]]\n```\n",
      {"--format=moodle"});
  CHECK(run.status == 0);
  CHECK_THAT(run.out, Contains("\\(m_0\\)") && Contains("type=\"cloze\"") &&
                          Contains("<multiplier>60</multiplier><unit_name>min<") &&
                          Contains("<text>inf</text>") &&
                          Contains("fraction=\"100\"><text>true<") &&
                          Contains("fraction=\"100\"><text>down<") && Contains("type=\"essay\"") &&
                          Contains("{1, 2}, {3}"));
  CHECK_THAT(run.err, Contains("a.md:9:1: warning: Moodle cannot mark sets"));
  std::size_t at = 0;
  for (int point = 0; point < 3; ++point) {
    at = run.out.find("At λ = ", at + 1);
    REQUIRE(at != std::string::npos);
    const double rate = std::stod(run.out.substr(run.out.find('=', at) + 1));
    CHECK(std::stod(run.out.substr(run.out.find(":=", at) + 2)) == Approx(2 / rate).epsilon(1e-11));
  }
}

TEST_CASE("a formula is checked at the scale that its own numbers set") {
  const Run run =
      run_sheet("```rel\nanswer R = formula(t => exp(-t / 50000))\n```\n", {"--format=moodle"});
  const double t = std::stod(run.out.substr(run.out.find("At t = ") + 7));
  CHECK((t > 1000 && t < 1e6));
}

TEST_CASE("the solutions of the first course have a working, and the students have none") {
  const std::string format = GENERATE("markdown", "latex", "html");
  const Run student({kFirstCourse, "--explain", "--format", format});
  const Run teacher({kFirstCourse, "--explain", "--solutions", "--format", format});
  CHECK((student.err + teacher.err).empty());
  for (const char* secret :
       {"The data", "pivot on 3", "balance equations", "Solved numerically", "The solution"}) {
    CHECK_THAT(student.out, !Contains(secret));
    CHECK_THAT(teacher.out, Contains(secret));
  }
  CHECK_THAT(teacher.out, !Contains("No working") && !Contains("relative error"));
}

TEST_CASE("a sheet has a note on the method only where that is in doubt") {
  CHECK_THAT(run_sheet("```rel\nshow mttf(Exponential(1), method = \"simulation\")\n```\n", {}).out,
             Contains("95% confidence"));
  CHECK_THAT(run_sheet("```rel\nshow mttf(Repairable(1, 3), tolerance = 1e-17)\n```\n", {}).out,
             Contains("relative error"));
}

TEST_CASE("Quarto's labels, captions and callouts survive") {
  const std::string text =
      "## Lives {#sec-lives}\n\nSee @fig-plot, [-@fig-dot], [@tbl-rates], @eq-life, @sec-lives, "
      "@def-mttf and @exr-one. me@fig-mail.org\n\n"
      "```rel\n#| label: fig-plot\n#| fig-cap: \"Against $\\\\lambda$ & <time>\"\n#| echo: "
      "false\nplot p for t in [1, 2] { y = t }\n```\n\n"
      "![A *dot*](data:image/png;base64,AAAA){#fig-dot width=50%}\n\n| a |\n| - |\n| 1 |\n\n: "
      "Rates {#tbl-rates}\n\n$$m = 1$$ {#eq-life}\n\n"
      "::: {#fig-block}\nShape\n\nIts caption\n:::\n\n::: {#def-mttf}\n## Mean life\nIts "
      "text.\n:::\n\n"
      "::: {.callout-warning collapse=\"true\"}\nMind.\n:::\n\n::: {#exr-one}\nAsked.\n:::\n";
  const Run page = run_sheet(text, {"--format=html"});
  CHECK(page.err.empty());
  for (const char* wanted :
       {"<a href=\"#fig-plot\">Figure 1</a>, <a href=\"#fig-dot\">2</a>, <a ",
        "2</a>, <a href=\"#tbl-rates\">Table 1</a>", "“Lives”", "Figure 1: Against <span",
        "&amp; &lt;time&gt;", "Figure 2: A <em>dot</em>", "Table 1: Rates", "<span>(1)</span>",
        "Figure 3: Its caption", "Definition 1: Mean life",
        "<details class=\"callout is-warning\">", "<a id=\"exr-one\">", "me@fig-mail.org"})
    CHECK_THAT(page.out, Contains(wanted));
  CHECK_THAT(page.out, !Contains("{#"));
  CHECK_THAT(run_sheet(text, {"--format=latex"}).out,
             Contains("See Figure 1, 2, Table 1, Equation 1") && Contains("m = 1\\tag{1}") &&
                 Contains("\\textbf{Warning}"));
  CHECK_THAT(run_sheet(text, {}).out,
             Contains("See @fig-plot") && Contains("and Exercise 1.") &&
                 Contains("::: {#fig-plot}") && Contains("Against $\\lambda$") &&
                 Contains(": Rates {#tbl-rates}") && Contains("::: {#def-mttf}\n## Mean life\n"));
}

TEST_CASE("a notebook's cells are read as a document") {
  const Run student({kNotebook});
  CHECK(student.err.empty());
  CHECK_THAT(student.out, Contains("= 50 h") && Contains("The rate in Exercise 1 is 0.02.") &&
                              !Contains("param") && !Contains("It is"));
  CHECK_THAT(Run({kNotebook, "--solutions"}).out, Contains("It is 50."));
  const std::string python = R"json({"metadata": {"language_info": {"name": "python"}}, "cells": [
      {"cell_type": "code", "source": "print(1)"}, {"cell_type": "code", "source": ["%%rel\n", "show 6 * x"]}]})json";
  CHECK_THAT(run_sheet(python, {}, "a.ipynb").err,
             Contains("that is line 2 of cell 2") && !Contains("print"));
}

}  // namespace relc
