#include "runtime/output/results/grid.h"

#include <algorithm>

#include "runtime/output/results/terminal.h"
#include "runtime/support/base/sequences.h"

namespace relc::results {
namespace {

std::size_t whole_part_width(const Cell& cell) {
  return display_width(std::string_view(cell.text).substr(0, cell.text.find_first_of(".e /")));
}

// With the heading and its rule, if there is one, and padded to one width.
Lines lay_out_column(const std::string* heading, const Column& column) {
  const std::vector<std::size_t> pads = pads_before_points(column);
  Lines lines;
  std::size_t body_width = 0;
  for (const Cell& cell : column) {
    lines.push_back(std::string(pads[lines.size()], ' ') + cell.text);
    body_width = std::max(body_width, display_width(lines.back()));
  }
  const std::size_t width = std::max(body_width, heading != nullptr ? display_width(*heading) : 0);
  const bool is_numeric = std::ranges::all_of(column, &Cell::is_number);
  for (std::string& line : lines) line.insert(0, is_numeric ? width - body_width : 0, ' ');
  if (heading != nullptr) {
    const std::string margin(is_numeric ? width - display_width(*heading) : 0, ' ');
    lines.insert(lines.begin(), {margin + *heading, std::string(width, '-')});
  }
  for (std::string& line : lines) line.append(width - display_width(line), ' ');
  return lines;
}

}  // namespace

std::vector<std::size_t> pads_before_points(const Column& column) {
  std::size_t point = 0;
  for (const Cell& cell : column) {
    if (cell.is_number) point = std::max(point, whole_part_width(cell));
  }
  return mapped<std::size_t>(column, [&](const Cell& cell) {
    return cell.is_number ? point - whole_part_width(cell) : 0;
  });
}

Lines lay_out_grid(const std::vector<std::string>& headings, const std::vector<Column>& columns) {
  Lines grid;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const Lines lines = lay_out_column(headings.empty() ? nullptr : &headings[i], columns[i]);
    grid.resize(lines.size());
    for (std::size_t row = 0; row < lines.size(); ++row)
      grid[row] += (i > 0 ? "  " : "") + lines[row];
  }
  for (std::string& line : grid) line.erase(line.find_last_not_of(' ') + 1);
  return grid;
}

void Blocks::nest(Blocks inner) {
  for (Block& block : inner) ++emplace_back(std::move(block)).depth;
}

Lines lines_of(const Blocks& blocks) {
  Lines lines;
  for (const Block& block : blocks) {
    const std::string margin(2 * block.depth, ' ');
    if (const auto* grid = std::get_if<Grid>(&block.content)) {
      for (const std::string& line : lay_out_grid(grid->headings, grid->columns))
        lines.push_back(margin + line);
    } else {
      lines.push_back(margin + std::get<std::string>(block.content));
    }
  }
  return lines;
}

Lines wrap(std::string_view text, std::size_t width) {
  Lines lines;
  std::size_t used = 0;
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find(' '));
    text.remove_prefix(std::min(text.size(), word.size() + 1));
    const std::size_t needed = display_width(word);
    if (lines.empty() || used + 1 + needed > width) {
      lines.emplace_back(word);
      used = needed;
    } else {
      lines.back().append(" ").append(word);
      used += 1 + needed;
    }
  }
  return lines;
}

}  // namespace relc::results
