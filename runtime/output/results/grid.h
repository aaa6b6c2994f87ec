#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace relc::datum {
struct Formula;
}

namespace relc::results {

using Lines = std::vector<std::string>;

struct Cell {
  std::string text;
  bool is_number = false;
  const datum::Formula* formula = nullptr;  // in the result, if a page should typeset it
};
using Column = std::vector<Cell>;

// How many places each cell must be moved right, for the numbers to line up on their points.
std::vector<std::size_t> pads_before_points(const Column& column);

// Columns of one length, side by side: numbers line up on their decimal points, and the rest on
// the left. `headings` has one for each column, or none.
Lines lay_out_grid(const std::vector<std::string>& headings, const std::vector<Column>& columns);

struct Grid {
  std::vector<std::string> headings;  // one for each column, or none
  std::vector<Column> columns;
};

// A line of text or a grid. Each output format sets these two in its own way.
struct Block {
  Block(std::string line) : content(std::move(line)) {}
  Block(Grid grid) : content(std::move(grid)) {}

  std::variant<std::string, Grid> content;
  int depth = 0;  // of indentation
};

struct Blocks : std::vector<Block> {
  Blocks() = default;
  Blocks(const Lines& lines) : std::vector<Block>(lines.begin(), lines.end()) {}
  Blocks(Grid grid) { emplace_back(std::move(grid)); }

  // Adds `inner`, one step further in.
  void nest(Blocks inner);
};

Lines lines_of(const Blocks& blocks);

// Breaks a text at spaces into lines of at most `width`, where its words allow.
Lines wrap(std::string_view text, std::size_t width);

}  // namespace relc::results
