#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <set>

#include "tests/compiler/tools/command/run.h"

namespace relc {
namespace {

using Catch::Contains;

constexpr const char* kSheet = RELC_SOURCE_DIR "/tests/runtime/output/pages/sheet.md";
constexpr const char* kLatexSheet = RELC_SOURCE_DIR "/tests/runtime/output/pages/sheet.tex";
constexpr const char* kLabels = RELC_SOURCE_DIR "/tests/runtime/output/pages/labels.rel";

Run run_document(const std::string& name, const std::string& text,
                 std::vector<std::string> flags = {}) {
  const Folder folder;
  flags.push_back(folder.write(name, text));
  return Run(flags);
}

std::vector<std::string> split_at(const std::string& text, char separator) {
  std::vector<std::string> pieces;
  std::istringstream stream(text);
  for (std::string piece; std::getline(stream, piece, separator);) pieces.push_back(piece);
  return pieces;
}

}  // namespace

TEST_CASE("a student's sheet holds no solution and no answer") {
  const std::string format = GENERATE("markdown", "latex", "html");
  const Run student({kSheet, "--set", "λ=0.01", "--format", format});
  const Run teacher({kSheet, "--set", "λ=0.01", "--format", format, "--solutions"});
  CHECK((student.err + teacher.err).empty());
  for (const char* secret : {"5150", "0.416667", "Conditioning", "Solution", "mttf"}) {
    CHECK_THAT(student.out, !Contains(secret));
    CHECK_THAT(teacher.out, Contains(secret));
  }
  CHECK_THAT(student.out,
             Contains("Exercise 2: Two engines") && Contains("not") && !Contains("pick"));
}

TEST_CASE("Markdown keeps its prose, and only what is tagged runs") {
  const std::string untouched =
      "*A* `` `{rel} 1` ``, `{rel}`, $5 and $6.\n\n````md\n```rel\noops\n```\n````\n\n"
      "    ```rel\n    oops\n\n<!--\n```rel\noops\n```\n-->\n\n::: note\nText\n:::\n";
  CHECK(run_document("a.md", untouched).out == untouched);
  CHECK(run_document("a.md", "$x^`{rel} 12` = `{rel} 2e-7`$, `{rel} 5 h`, `{rel} \"*a*\"`\n").out ==
        "$x^{12} = {2 \\times 10^{-7}}$, 5, \\*a\\*\n");
  CHECK(run_document("a.md", "$`{rel} -3`^2 + `{rel} 3`^2 `{rel} -3`$\n").out ==
        "$(-3)^2 + 3^2 -3$\n");
  CHECK(run_document("a.md", "a\r\n~~~rel\r\n#| echo: false\r\nshow x = 1\r\n~~~\r\nb\r\n").out ==
        "a\n\n**x** = 1\n\nb\n");
  CHECK(run_document(
            "a.md",
            "```rel\n#| output: false\nshow 1\n```\n```{rel}\n#| eval: false\nshow oops\n```\n")
            .out == "```rel\nshow 1\n```\n\n```rel\nshow oops\n```\n");
  CHECK(run_document("a.md", "> ```rel\n> show x = 1; answer y = 2 # two\n> ```\n").out ==
        "> ```rel\n> show x = 1\n> ```\n>\n> **x** = 1\n>\n");
}

TEST_CASE("an exercise sees the document's names, and keeps its own to itself") {
  const std::string first =
      "::: exercise\n```rel\n#| echo: false\nlet x = 2; param z = 3\n"
      "system S { a : Binary(0.5); levels off < on; structure a }\n```\n`{rel} x + y + z + "
      "on`\n:::\n";
  const std::string second =
      "::: exercise\n```rel\n#| echo: false\n"
      "system S { a : Binary(0.5); levels off < low < on; structure 2 * works(a) }\n```\n`{rel} x "
      "+ on`\n:::\n";
  const std::string shared = "```rel\n#| echo: false\nlet x = 100; let y = 10\n```\n";
  CHECK(run_document("a.md", first + second + shared, {"--set", "z=4"}).out ==
        "## Exercise 1\n\n17\n\n## Exercise 2\n\n102\n");
  CHECK_THAT(run_document("a.md", first + shared + "`{rel} z`").err, Contains("a.md:13:8: error"));
}

TEST_CASE("a fault in a document is shown at its place, and nothing is written") {
  const auto [name, text, message] = GENERATE(table<std::string, std::string, std::string>({
      {"a.md", "é\n\n- x\n\n  ```rel\n  show 1 / 0\n  ```\n", "a.md:6:"},
      {"a.md", "é is `{rel} oops`", "a.md:1:13: error"},
      {"a.md", "::: exercise\ntext", "1:1: error: this exercise never ends"},
      {"a.md", "::: exercise\n::: soluton\n:::\n:::", "did you mean `solution`"},
      {"a.md", "::: solution\n:::", "inside an exercise"},
      {"a.md", "- ::: solution", "must start its line"},
      {"a.md", ":::\n", "ends no"},
      {"a.md", "```rel\nshow 1\n", "this snippet never ends"},
      {"a.md", "```rel\n#| ecco: false\n```", "did you mean `echo`"},
      {"a.md", "```rel\n#| echo: no\n```", "`true` or `false`"},
      {"a.md", "```{rel, echo=FALSE}\n```", "first lines"},
      {"a.md", "```rel\nanswer x = [1, 2]\n```", "must be a number"},
      {"a.md", "::: exercise\n```rel\nunit yr\n```\n:::", "one time unit"},
      {"a.tex", "\n é \\rel{oops}", "a.tex:2:9: error"},
      {"a.tex", "\\begin{exercise}\\begin{solution}\\end{exercise}", "this solution never ends"},
      {"a.tex", "\\rel{1", "this value never ends"},
  }));
  const Run run = run_document(name, text);
  CHECK_THAT(run.err, Contains(message));
  CHECK(run.status == 2);
  CHECK(run.out.empty());
}

TEST_CASE("a value in a formula keeps its meaning") {
  CHECK(run_document("a.md", "$1/`{rel} 2e-9` + \\sqrt`{rel} 16` + 1/`{rel} 4`$\n").out ==
        "$1/{(2 \\times 10^{-9})} + \\sqrt{16} + 1/4$\n");
  const Folder folder;
  const std::string sheet =
      folder.write("a.md", "$1/`{rel} 1/3` + `{rel} 1/3`\\lambda = `{rel} 1/3`$\n");
  CHECK(Run({sheet, "--exact"}).out == "$1/(1/3) + (1/3)\\lambda = 1/3$\n");
}

TEST_CASE("what belongs to a solution or an answer goes with it") {
  const Run run = run_document(
      "a.md",
      "::: exercise\nAsked[^a].\n\n```rel\n# given\nlet x = 1\n## secret\nanswer y = x\n```\n"
      "::: solution\nTold[^a][^b] [here].\n:::\n:::\n\n[^c]: secret\n[^a]: kept\n"
      "[^b]: secret[^c]\nsecret\n\n    secret\n\n[here]: secret.html\n\nThe end.\n");
  CHECK_THAT(run.out, !Contains("secret") && Contains("[^a]: kept") && Contains("# given") &&
                          Contains("The end."));
}

TEST_CASE("what Quarto, Pandoc and MyST hide is on the teacher's sheet alone") {
  const std::string exercise = "::: {#exr-a}\nAsked.\n:::\n\n";
  const std::string text = GENERATE_COPY(
      as<std::string>(), "Asked.\n<br>\n``` rel\nanswer \"x\" = 4711\n```\n",
      "Asked.\n\n```{#a .rel .numberLines}\nanswer x = 4711\n```\n",
      "Asked.\n\n```{code-cell} rel\n:tags: [remove-input]\nlet y = 4711\nanswer x = y\n```\n",
      "---\nexecute:\n  echo: false # all\n---\nAsked.\n```{rel}\nlet y = 4711\nanswer x = "
      "y\n```\n",
      "---\n# top\nformat:\n  html: {echo: false}\n---\nAsked.\n```rel\nlet y = 4711; answer x = "
      "y\n```\n",
      exercise + "::: {#sol-a}\n4711\n:::\n", exercise + "::: solution\n4711\n:::\n",
      exercise + "::: {.content-visible when-profile=\"teacher\"}\n4711\n:::\n",
      exercise + "::: {.content-hidden unless-profile='solutions'}\n4711\n:::\n",
      exercise + "::: {.content-hidden when-profile=\"student\"}\n`{rel} 4711`\n:::\n",
      exercise + "::: {.callout-tip collapse=\"true\"}\n## Solution\n4711\n:::\n",
      exercise + "::: notes\n4711\n:::\n", "Asked. [It is [`{rel} 4711`].]{.solution}\n",
      exercise + "```{.python .solution}\n4711\n```\n",
      ":::{exercise} A\n:label: a\nAsked.\n:::\n\n````{solution} a\n:class: dropdown\n"
      "```{code-cell} rel\nshow 4711\n```\n````\n",
      "```{exercise-start}\n:label: a\n```\nAsked.\n```{exercise-end}\n```\n\n"
      "```{solution-start} a\n```\n4711\n```{solution-end}\n```\n",
      "- Asked.\n\n  ```{dropdown} Show the answer\n  4711\n  ```\n",
      "Asked.\n\n:::{code-cell} rel\nanswer x = 4711\n:::\n",
      "Asked.\n\n```{only} teacher\n4711\n```\n",
      "Asked.\n\n```{only} (html or latex or markdown) and not student\n4711\n```\n",
      exercise + "::: callout-tip\n### 💡 Solution {.unnumbered}\n4711\n:::\n",
      exercise + "::: {.callout-tip title=\"Solution: use the formula\"}\n4711\n:::\n",
      exercise + "::: {.content-hidden when-profile=\"handout\"}\n4711\n:::\n",
      "Asked.\n\n```{rel}\n#| tags: [solution]\nshow 4711\n```\n",
      "::: exercise\nAsked.\n\n::: {.content-visible when-profile=\"teacher\"}\n```rel\nanswer "
      "\"4711\" = 1\n```\n:::\n:::\n",
      "# Asked. [4711]{.solution}\n");
  const std::string format = GENERATE("markdown", "latex", "html");
  INFO(text);
  CHECK_THAT(run_document("a.qmd", text, {"--format", format}).out,
             Contains("Asked.") && !Contains("4711"));
  CHECK_THAT(run_document("a.qmd", text, {"--format", format, "--solutions"}).out,
             Contains("4711"));
}

TEST_CASE("comments and hidden blocks do not reach the student") {
  const auto [name, text] = GENERATE(table<std::string, std::string>({
      {"a.md", "Asked.\n\n::: {.content-hidden}\n```rel\nshow 4711\n```\n:::\n"},
      {"a.md", "Asked. [4711]{.content-hidden}\n"},
      {"a.md", "---\nkey: false\n---\nAsked. [4711]{.content-visible when-meta=\"key\"}\n"},
      {"a.md", "::: exercise\nAsked. <!-- 4711 -->\n:::\n"},
      {"a.md", "Asked.\n\n<!--\n::: solution\n\n4711\n:::\n-->\n"},
      {"a.md", "```{exercise}\nAsked.\n% 4711\n```\n"},
      {"a.md", "Asked.\n\n```{exercise}\n:hidden:\n4711\n```\n"},
      {"a.md", "Asked.\n\n```rel\n#| include: false\n#| echo: true\nlet x = 4711\n```\n"},
      {"a.md", "Asked.\n\n```rel\n# | echo: false\nlet x = 4711\n```\n"},
      {"a.tex", "Asked.\n% \\begin{solution}\n% 4711\n% \\end{solution}\n"},
      {"a.tex", "\\begin{exercise}Asked.\\end{exercise}\n\\begin{solution}4711\\end{solution}\n"},
      {"a.tex", "\\begin{document}\nAsked.\n\\end{document}\n4711\n"},
  }));
  const std::string format = GENERATE("markdown", "latex", "html");
  INFO(text);
  CHECK_THAT(run_document(name, text, {"--format", format}).out,
             Contains("Asked.") && !Contains("4711"));
}

TEST_CASE("ordinary text stays on the student's sheet") {
  const auto [name, text, kept] = GENERATE(table<std::string, std::string, std::string>({
      {"a.md", "::: callout-note\n## Answer the question\nKept\n:::\n", "Kept"},
      {"a.md", "% Kept\n\nWrite `\\begin{exercise}`.\n", "Kept"},
      {"a.md", "```text\nanswer in hours\n```\n", "answer in hours"},
      {"a.tex", "\\begin{exercise}\\href{a%20b}{x} Kept\\end{exercise}\n", "{a%20b}{x} Kept"},
      {"a.tex", "\\begin{exercise}a% gone\nb\\end{exercise}\n", "a%\nb"},
  }));
  CHECK_THAT(run_document(name, text).out, Contains(kept));
}

TEST_CASE("a block may be for one format") {
  const std::string text =
      "[web]{.content-visible when-format=\"html\"} [paper]{.content-hidden unless-format=\"pdf\"}";
  CHECK_THAT(run_document("a.qmd", text, {"--format", "html"}).out, Contains("<p>web</p>"));
  CHECK_THAT(run_document("a.qmd", text, {"--format", "latex"}).out,
             Contains("\npaper\n") && !Contains("web"));
}

TEST_CASE("a solution after the exercises sees the names of its own") {
  const std::string text =
      "::: {#exr-a}\n```rel\n#| echo: false\nlet x = 1\n```\n:::\n"
      "::: {#exr-b}\n```rel\n#| echo: false\nlet x = 2\n```\n:::\n"
      "::: {#sol-a}\n`{rel} x`\n:::\n::: {#sol-b}\n`{rel} x`\n:::\n";
  CHECK_THAT(run_document("a.qmd", text, {"--solutions"}).out,
             Contains("**Solution to Exercise 1**\n\n1\n\n**Solution**\n\n2\n"));
}

TEST_CASE("a student's sheet is not written with an answer or a solution as plain text") {
  const auto [name, text] = GENERATE(table<std::string, std::string>({
      {"a.md", "\n```\nanswer mttf(S)\n```"},
      {"a.md", "\n\nanswer \"Life\" = 1"},
      {"a.md", "\n\n    answer x = 1"},
      {"a.md", "```rel\n#| eval: false\nanswer x = (1\n```"},
      {"a.md", "\n\n<div class=\"box solution\">1</div>"},
      {"a.md", "\n\n## Key {.solution}"},
      {"a.md", "\n\n<aside\n class=\"solution\">1</aside>"},
      {"a.md", "\n<details>\n<summary>\nSolution</summary>"},
      {"a.md", "::: exercise\n\nSolution\n--------\n1\n:::"},
      {"a.md", "::: exercise\n\n**Solution.** 1\n:::"},
      {"a.md", "\n\n+++ {\"tags\": [\"remove-cell\"]}"},
      {"a.tex", "\\begin{exercise}\n\n\\subsection*{Solution}\n\\end{exercise}"},
      {"a.tex", "\n\n\\begin{proof}[Solution]1\\end{proof}"},
      {"a.md", "::: exercise\n\n## Solution\n1\n:::"},
      {"a.md", "\n````{unknown}\n```{solution} a\n1\n```\n````"},
      {"a.tex", "\n\n\\begin{solutionbox}1\\end{solutionbox}"},
      {"a.tex", "\n\\begin{lstlisting}\nanswer x = 1\n\\end{lstlisting}"},
  }));
  const Run run = run_document(name, text);
  CHECK_THAT(run.err, Contains(name + ":3:") && Contains("the students would read it"));
  CHECK(run.status == 2);
  CHECK(run.out.empty());
  CHECK(run_document(name, text, {"--solutions"}).status == 0);
}

TEST_CASE("prose may speak of answers and solutions") {
  const std::string text =
      "Write `answer x = 1` or `::: solution`, and\nanswer the question.\n\nAnswer: see @sol-a.\n\n"
      "```python\nanswer = 1\n```\n\n````markdown\n::: solution\nanswer x = 1\n:::\n````\n\n"
      "::: {.callout-note title=\"A numerical solution\"}\nText\n:::\n";
  CHECK(run_document("a.md", text).out == text);
}

TEST_CASE("a footnote's later paragraphs have values") {
  CHECK_THAT(run_document("a.md", "A.[^a]\n\n[^a]: One.\n\n    Then `{rel} 2 + 2`.\n").out,
             Contains("    Then 4."));
}

TEST_CASE("a Moodle question stands alone, with a clean key") {
  const std::string text =
      "::: exercise\nSee[^a] [this][b] and f(n).\n```rel\nanswer life = 35 h / 0.1 * exp(log(3)) / "
      "3\n"
      "```\n::: solution\nSo[^c].\n:::\n:::\n\n[^a]: Note `{rel} 6 * 7`.\n[^c]: Secret.\n\n[b]:\n  "
      "b.pdf\n";
  CHECK_THAT(run_document("a.md", text, {"--format", "moodle"}).out,
             Contains("Note 42.") && Contains("href=&quot;b.pdf") && !Contains("Secret") &&
                 !Contains("(h)") && !Contains("(n)") &&
                 Contains("<text>350</text><tolerance>3.5<"));
  CHECK_THAT(run_document("a.md", text, {"--format", "moodle", "--solutions"}).out,
             Contains("Secret"));
}

TEST_CASE("the range of a probability keeps clear of 1, and the box says how many digits") {
  const auto [value, tolerance, digits] = GENERATE(table<std::string, std::string, std::string>({
      {"0.996", "0.0004", "4"},
      {"0.999999", "1e-07", "7"},
      {"0.5", "0.005", "2"},
      {"0.996 h", "0.00996", "2"},
      {"1", "0.01", "3"},
  }));
  const std::string text = "```rel\nanswer x = " + value + "\n```\n";
  const std::string note = "Give " + digits + " significant digits";
  CHECK_THAT(run_document("a.md", text, {"--format", "moodle"}).out,
             Contains("<tolerance>" + tolerance + "<") && Contains(note));
  CHECK_THAT(run_document("a.md", text, {"--format", "html"}).out, Contains(note));
  CHECK_THAT(run_document("a.md", "```rel\nanswer x = 0.996 within 0.01\n```\n").err,
             Contains("accepts 1 for 0.996"));
}

TEST_CASE("a spreadsheet is read in its stated encoding, and its columns in any case") {
  const auto [encoding, header, column] = GENERATE(table<std::string, std::string, std::string>({
      {"Shift-JIS", "\x8C\xCC\x8F\xE1\x97\xA6", "故障率"},
      {"shift_jis", "\x95\x5C\x87\x40", "表①"},
      {"GBK", "\xB9\xCA\xD5\xCF\xC2\xCA", "故障率"},
      {"Windows-1251", "\xCE\xD2\xCA\xC0\xC7", "отказ"},
      {"Windows-1251", "\xEF\xBB\xBFотказ", "отказ"},
      {"utf-8", "RATE", "rate"},
  }));
  const Folder folder;
  folder.write("a.csv", header + ",Ab,aB\r\n2,3,4\r\n");
  const std::string row =
      fmt::format("let row = read_csv(\"a.csv\", encoding = \"{}\")[0]\n", encoding);
  const Run run(
      {folder.write("a.rel", row + fmt::format("expect row[\"{}\"] * row.Ab == 6", column))});
  CHECK(run.err.empty());
  CHECK(run.status == 0);
  CHECK_THAT(Run({folder.write("b.rel", row + "show row.ab")}).err, Contains("no field"));
}

TEST_CASE("a hidden solution is still run") {
  const std::string text =
      "::: exercise\n:::\u00A0solution\n```rel\nexpect 1 == 2\n```\n:::\n:::\n";
  const Run run = run_document("a.md", text);
  CHECK(run.status == 1);
  CHECK(run.out == "## Exercise 1\n");
  CHECK_THAT(run.err, Contains("a.md:4:1: failed"));
  CHECK(Run({"check", kSheet, kLatexSheet}).out == "2 files checked: 1 expectation passed\n");
}

TEST_CASE("a LaTeX sheet stays LaTeX, or becomes a page") {
  CHECK_THAT(Run({kLatexSheet}).out,
             Contains("$\\mu = 4$. % \\rel{not run}") && Contains("\\begin{rel} this is not run") &&
                 !Contains("olution") && !Contains("Balance") && !Contains("answer"));
  CHECK_THAT(Run({kLatexSheet, "--solutions"}).out,
             Contains("q = {\\ensuremath{2.50000 \\times 10^{-7}}}"));
  CHECK_THAT(Run({kLatexSheet, "--format", "markdown"}).out,
             Contains("## Repair") && Contains("has *rate* $\\mu = 4$.") &&
                 Contains("Exercise 1: One pump") && Contains("1.  Draw"));
}

TEST_CASE("variants differ, agree with their key, and can be made again") {
  const Folder folder;
  const std::string sheet =
      folder.write("s.md",
                   "```rel\n#| echo: false\nlet n = pick(1..6)\n```\nn is `{rel} n`.\n\n::: "
                   "exercise\n```rel\nanswer \"=n\" = 100 * n\n```\n:::\n");
  CHECK(Run({sheet, "--variants", "6", "--seed", "7", "-o", folder.path("out")}).err.empty());
  const std::vector<std::string> rows = split_at(folder.read("out/answers.csv"), '\n');
  REQUIRE(rows.size() == 7);
  std::set<std::string> picks;
  for (std::size_t i = 1; i < rows.size(); ++i) {
    const std::vector<std::string> cells = split_at(rows[i], ',');
    const std::string n = cells[5].substr(0, 1);
    picks.insert(n);
    CHECK(cells[4] == "'=n");
    CHECK(cells[6] == n);
    CHECK_THAT(folder.read("out/" + cells[1]), Contains("n is " + n));
    CHECK_THAT(Run({sheet, "--seed", cells[2]}).out, Contains("n is " + n));
  }
  CHECK(picks.size() == 6);
  CHECK_THAT(Run({sheet, "--variants", "7", "-o", folder.path("out")}).err,
             Contains("only 6 different sheets"));
  CHECK(Run({sheet, "--variants", "2"}).status == 2);
  CHECK(Run({sheet, "-o", sheet}).status == 2);
}

TEST_CASE("a Moodle question has its data, its answer and an absolute tolerance") {
  CHECK_THAT(Run({kSheet, "--set", "λ=0.01", "--format", "moodle"}).out,
             Contains("\\(\\lambda = 0.01\\)") && Contains("<tolerance>51.5</tolerance>") &&
                 !Contains("Conditioning"));
  CHECK_THAT(
      run_document("a.md",
                   "```rel\nanswer \"]]><\" = 200 within 0.5\nanswer 200 within 1e-3 relative\n```",
                   {"--format", "moodle"})
          .out,
      Contains("<tolerance>0.5<") && Contains("<tolerance>0.2<") && Contains("]]&gt;&lt;") &&
          Contains("<text>Answer<"));
}

TEST_CASE("a report has its parts, and a model's texts stay texts") {
  CHECK_THAT(Run({kLabels, "--format", "html"}).out,
             Contains("<h2>Parameters") && Contains("Block diagram of Plant") &&
                 Contains("relative error") && Contains("<h2>Source") && Contains("&lt;/svg&gt;") &&
                 !Contains("<script") && !Contains("<i>"));
  const std::string markdown = Run({kLabels, "--format", "markdown"}).out;
  CHECK_THAT(markdown.substr(0, markdown.find("````rel")),
             Contains("\\| \" \\`\\`\\`") && !Contains("<script"));
  CHECK_THAT(Run({kLabels, "--format", "latex"}).out, !Contains("\\input"));
  CHECK_THAT(Run({kLabels, "--format", "csv"}).out,
             Contains("\n'=1+1 <b>& \\end{document},'-2+3,2,,0\n") && Contains("\n'=A1,'=A1\n"));
  CHECK(Run({"-", "--format", "csv"}, "table t for x in [-1, 2] { y = x / 4 }").out ==
        "x,y\n-1,-0.25\n2,0.5\n");
}

TEST_CASE("a report does not draw a model at a param that a loop's variable hides") {
  const std::string model =
      "param q = 0.5\nsystem T(p) { a, b : BasicEvent(p); fails when fails(a) and fails(b) }\n";
  CHECK_THAT(Run({"-", "--format", "html"}, model + "show unreliability(T(q))").out,
             Contains("T fails"));
  CHECK_THAT(
      Run({"-", "--format", "html"}, model + "table t for q in [0.1] { u = unreliability(T(q)) }")
          .out,
      Contains("0.01") && !Contains("T fails"));
}

TEST_CASE("a report is not written over its data, nor for a model that is wrong") {
  const Folder folder;
  const std::string data = folder.write("data.csv", "x\n1\n");
  CHECK_THAT(Run({folder.write("m.rel", "show read_csv(\"data.csv\")"), "-o", data}).err,
             Contains("overwrite the input"));
  CHECK(Run({"-", "-o", folder.write("r.html", "earlier")}, "show 1; show 1 / 0").status == 2);
  CHECK(folder.read("r.html") == "earlier");
}

TEST_CASE("a plot is drawn in text, whatever its range") {
  const std::vector<std::string> lines =
      split_at(Run({"-"}, "plot p for x in 0..10 { y = x }").out, '\n');
  REQUIRE(lines.size() == 21);
  CHECK_THAT(lines[2], Catch::StartsWith("  10 ┤ ") && Catch::EndsWith("*"));
  CHECK_THAT(lines[17], Catch::StartsWith("   0 ┤*"));
  const std::string y = GENERATE("0", "1 - 1e-11 * x", "-1e300 * x", "1e-320 * x", "10^(-100 * x)",
                                 "inf", "none", "[x, 2]");
  for (const std::string log : {"true", "false"}) {
    const Run run({"-", "--format", "html"},
                  fmt::format("plot p(log_y = {}) for x in 0..3 {{ y = {} }}", log, y));
    CHECK(run.status == 0);
    CHECK_THAT(run.out, !Contains("nan"));
  }
}

TEST_CASE("prose cannot spell the mark that stands for a result") {
  const Folder folder;
  const std::string sheet =
      folder.write("sheet.md", "RELC&#83;LOTx `{rel} 1 + 1` RELC&#83;LOT0Z\n");
  CHECK_THAT(Run({sheet, "--format", "html"}).out, Contains("RELCSLOTx 2 RELCSLOT0Z"));
}

TEST_CASE("CSV has no place for a failed expectation, so it is a message") {
  const Run run({"-", "--format", "csv"}, "expect 1 == 2");
  CHECK(run.status == 1);
  CHECK_THAT(run.err, Contains("<stdin>:1:"));
}

}  // namespace relc
