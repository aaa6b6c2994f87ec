#include "runtime/solvers/stochastic_order/max_flow.h"

// GCC takes the empty optionals inside Boost's edge iterators for uninitialised values.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#define BOOST_ALLOW_DEPRECATED_HEADERS
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/boykov_kolmogorov_max_flow.hpp>

#include "runtime/support/base/numbers.h"

namespace relc::stochastic_order {
namespace {

using Traits = boost::adjacency_list_traits<boost::vecS, boost::vecS, boost::directedS>;

struct Pipe {
  double capacity = 0;
  double spare = 0;
  Traits::edge_descriptor reverse;
};

using Network =
    boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, boost::no_property, Pipe>;

void add_pipe(Network& network, std::size_t from, std::size_t to, double capacity) {
  const auto forward = boost::add_edge(from, to, Pipe{capacity}, network).first;
  network[forward].reverse = boost::add_edge(to, from, Pipe{0, 0, forward}, network).first;
}

}  // namespace

std::vector<bool> most_oversupplied(std::span<const double> supply, std::span<const double> demand,
                                    std::span<const Arc> arcs) {
  const std::size_t source = supply.size();
  const std::size_t sink = source + 1;
  Network network(sink + 1);
  for (std::size_t node = 0; node < source; ++node) {
    if (supply[node] > demand[node]) add_pipe(network, source, node, supply[node] - demand[node]);
    if (supply[node] < demand[node]) add_pipe(network, node, sink, demand[node] - supply[node]);
  }
  for (const auto& [from, to] : arcs) add_pipe(network, from, to, kInfinity);

  std::vector<boost::default_color_type> colors(sink + 1);
  boost::boykov_kolmogorov_max_flow(network, boost::get(&Pipe::capacity, network),
                                    boost::get(&Pipe::spare, network),
                                    boost::get(&Pipe::reverse, network), colors.data(),
                                    boost::get(boost::vertex_index, network), source, sink);
  std::vector<bool> inside(source);
  for (std::size_t node = 0; node < source; ++node) inside[node] = colors[node] == colors[source];
  return inside;
}

}  // namespace relc::stochastic_order
