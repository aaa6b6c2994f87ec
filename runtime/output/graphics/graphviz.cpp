#include "runtime/output/graphics/graphviz.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <memory>
#include <sstream>

namespace relc::graphics {
namespace {

constexpr double kPerInch = 72;
constexpr double kBorder = 4;

// It ends with relc, and gives way to our own layout rather than take long or grow large.
pid_t start_dot(int input, int output) {
  constexpr rlimit kSeconds{20, 20};
  constexpr rlimit kBytes{rlim_t{1} << 30, rlim_t{1} << 30};
  const pid_t child = vfork();
  if (child != 0) return child;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  setrlimit(RLIMIT_CPU, &kSeconds);
  setrlimit(RLIMIT_DATA, &kBytes);
  dup2(input, STDIN_FILENO);
  dup2(output, STDOUT_FILENO);
  dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
  execlp("dot", "dot", "-Tplain", nullptr);
  _exit(1);
}

// Files rather than pipes, so that neither process can wait for the other.
std::optional<std::string> output_of_dot(const std::string& input) {
  using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;
  const File in(std::tmpfile(), std::fclose);
  const File out(std::tmpfile(), std::fclose);
  if (!in || !out || std::fputs(input.c_str(), in.get()) < 0) return std::nullopt;
  std::rewind(in.get());

  const pid_t child = start_dot(fileno(in.get()), fileno(out.get()));
  if (child < 0) return std::nullopt;
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  if (status != 0) return std::nullopt;

  std::rewind(out.get());
  std::string text;
  for (int byte = std::fgetc(out.get()); byte != EOF; byte = std::fgetc(out.get()))
    text += static_cast<char>(byte);
  return text;
}

// An edge's colour is its number, since the output lists edges in an order of its own.
std::string dot_source(const SizedGraph& graph) {
  std::string text = fmt::format(
      "digraph {{ rankdir={}; nodesep=0.3; ranksep=0.35\n"
      "node [shape=box, style=rounded, fixedsize=true, label=\"\"]; edge [dir=none]\n",
      graph.direction);
  for (std::size_t i = 0; i < graph.node_sizes.size(); ++i) {
    const Point size = graph.node_sizes[i];
    text += fmt::format("{} [width={:.3f}, height={:.3f}{}]\n", i, size.x / kPerInch,
                        size.y / kPerInch, size.x == size.y ? ", shape=circle" : "");
  }
  if (graph.first) text += fmt::format("{{ rank=source; {} }}\n", *graph.first);
  if (graph.last) text += fmt::format("{{ rank=sink; {} }}\n", *graph.last);
  for (std::size_t i = 0; i < graph.links.size(); ++i) {
    const auto& [from, to, size] = graph.links[i];
    const std::string label = fmt::format(
        R"(, label=<<table border="0" fixedsize="true" width="{:.0f}" height="{:.0f}"><tr><td></td></tr></table>>)",
        size.x, size.y);
    text += fmt::format("{} -> {} [color=\"#{:06}\"{}]\n", from, to, i, size.x > 0 ? label : "");
  }
  return text + "}\n";
}

class PlainReader {
 public:
  explicit PlainReader(const SizedGraph& graph) : graph_(graph) {
    placed_.nodes.resize(graph.node_sizes.size());
    placed_.links.resize(graph.links.size());
  }

  std::optional<PlacedGraph> read(const std::string& plain) {
    std::istringstream lines(plain);
    std::size_t links = 0;
    for (std::string line; std::getline(lines, line);) {
      std::istringstream words(line);
      std::string kind;
      std::size_t number = 0;
      words >> kind;
      if (kind == "graph") {
        double scale = 0;
        words >> scale >> placed_.size.x >> placed_.size.y;
        placed_.size = {placed_.size.x * kPerInch + 2 * kBorder,
                        placed_.size.y * kPerInch + 2 * kBorder};
      }
      if (kind == "node" && words >> number) placed_.nodes.at(number) = point(words);
      if (kind == "edge" && read_link(line, words)) ++links;
    }
    if (placed_.size.x == 0 || links != graph_.links.size()) return std::nullopt;
    return std::move(placed_);
  }

 private:
  Point point(std::istream& words) const {
    Point inches;
    words >> inches.x >> inches.y;
    return {inches.x * kPerInch + kBorder, placed_.size.y - kBorder - inches.y * kPerInch};
  }

  // edge tail head n x1 y1 … xn yn [label x y] style color
  bool read_link(const std::string& line, std::istream& words) {
    const std::size_t index = std::stoul(line.substr(line.rfind('#') + 1));
    PlacedGraph::Link& link = placed_.links.at(index);
    std::size_t tail = 0;
    std::size_t head = 0;
    std::size_t count = 0;
    words >> tail >> head >> count;
    while (words && link.spline.size() < count) link.spline.push_back(point(words));
    if (graph_.links[index].label_size.x > 0) {
      std::istringstream rest(line.substr(line.find_last_of(">\"", line.rfind(" solid")) + 1));
      link.label = point(rest);
    }
    return words && count % 3 == 1 && count > 1;
  }

  const SizedGraph& graph_;
  PlacedGraph placed_;
};

}  // namespace

std::optional<PlacedGraph> place_with_dot(const SizedGraph& graph) {
  const std::optional<std::string> plain = output_of_dot(dot_source(graph));
  return plain ? PlainReader(graph).read(*plain) : std::nullopt;
}

}  // namespace relc::graphics
