// Products, powers and exponentials are formed in the interpreter's own numbers, which carry
// their errors along. The inverse X is Eigen's, with the error |X| (|I - A X| + |δA| |X|).

#include <fmt/core.h>

#include <Eigen/LU>

#include "runtime/interpreter/builtins/binding.h"
#include "runtime/interpreter/eval/room.h"
#include "runtime/support/base/sequences.h"

namespace relc::builtins {
namespace {

using Row = std::vector<Number>;
using Matrix = std::vector<Row>;

bool is_vector(const Value& value) {
  return value.is_collection() && !eval::items_of(value).empty() &&
         !eval::items_of(value)[0].is_collection();
}

const List& checked_rows(const NativeCall& call, std::string_view parameter) {
  const List& rows = call.list(parameter);
  if (rows.empty()) call.fail(parameter, "a matrix needs at least one row");
  call.interpreter().at(call.span(parameter), [&] {
    for (const Value& row : rows) {
      if (!row.is_collection())
        eval::throw_expected("a row of a matrix", row, "a matrix is a list of lists");
      const std::size_t length = eval::items_of(row).size();
      if (length == 0) throw Error("a row of this matrix is empty");
      if (length != eval::items_of(rows[0]).size()) {
        throw Error(fmt::format("the rows of this matrix differ in length: {} and {}",
                                eval::items_of(rows[0]).size(), length));
      }
    }
  });
  eval::check_room_for(call.interpreter().limits(),
                       static_cast<double>(rows.size() * eval::items_of(rows[0]).size()));
  return rows;
}

// A vector is read as one row.
Matrix matrix_argument(const NativeCall& call, std::string_view parameter,
                       bool allow_vector = false) {
  const bool one_row = allow_vector && is_vector(call[parameter]);
  Matrix matrix;
  call.interpreter().at(call.span(parameter), [&] {
    for (const Value& row : one_row ? List{call[parameter]} : checked_rows(call, parameter)) {
      Row& numbers = matrix.emplace_back();
      for (const Value& entry : eval::items_of(row)) {
        numbers.push_back(eval::to_number(call.interpreter(), entry));
        numbers.back().dimension = {};
      }
    }
  });
  return matrix;
}

Matrix square_argument(const NativeCall& call) {
  Matrix matrix = matrix_argument(call, "A");
  if (matrix.size() != matrix[0].size()) {
    call.fail("A", fmt::format("`{}` needs a square matrix, but this is {} by {}", call.name(),
                               matrix.size(), matrix[0].size()));
  }
  for (const Row& row : matrix) {
    for (const Number& entry : row) {
      if (std::isinf(entry.value))
        call.fail("A", fmt::format("`{}` needs finite entries", call.name()));
    }
  }
  return matrix;
}

Value to_value(const Matrix& matrix) {
  return mapped<Value>(matrix, [&](const Row& row) { return List(row.begin(), row.end()); });
}

Matrix identity_matrix(std::size_t size) {
  Matrix matrix(size, Row(size));
  for (std::size_t i = 0; i < size; ++i) matrix[i][i] = {1};
  return matrix;
}

Matrix times(const Matrix& a, const Matrix& b, const Limits& limits) {
  eval::check_room_for(limits, static_cast<double>(a.size() * b[0].size()));
  Matrix product(a.size(), Row(b[0].size()));
  for (std::size_t i = 0; i < a.size(); ++i) {
    limits.check_time();
    for (std::size_t k = 0; k < b.size(); ++k) {
      if (a[i][k].value == 0 && a[i][k].error == 0) continue;
      for (std::size_t j = 0; j < b[k].size(); ++j)
        product[i][j] = product[i][j] + a[i][k] * b[k][j];
    }
  }
  return product;
}

Value matmul(const NativeCall& call) {
  const Matrix left = matrix_argument(call, "A", true);
  Matrix right = matrix_argument(call, "B", true);
  const bool column = is_vector(call["B"]);
  if (column) {
    const Row entries = right[0];
    right.clear();
    for (const Number& entry : entries) right.push_back({entry});
  }
  if (left[0].size() != right.size()) {
    throw Error(fmt::format("cannot multiply a {} by {} matrix with a {} by {} one", left.size(),
                            left[0].size(), right.size(), right[0].size()));
  }
  List rows = eval::items_of(to_value(times(left, right, call.interpreter().limits())));
  for (Value& row : rows) {
    if (column) row = Value(eval::items_of(row)[0]);
  }
  return is_vector(call["A"]) ? rows[0] : Value(rows);
}

Value transpose(const NativeCall& call) {
  const List& rows = checked_rows(call, "A");
  List columns;
  for (std::size_t j = 0; j < eval::items_of(rows[0]).size(); ++j) {
    auto column = mapped<Value>(rows, [&](const Value& row) { return eval::items_of(row)[j]; });
    columns.emplace_back(std::move(column));
  }
  return columns;
}

Matrix inverted(const NativeCall& call, Matrix matrix) {
  using Dense = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;
  const auto size = static_cast<Eigen::Index>(matrix.size());
  Dense a(size, size);
  Dense doubt(size, size);
  for (Eigen::Index i = 0; i < size; ++i) {
    for (Eigen::Index j = 0; j < size; ++j) {
      a(i, j) = static_cast<long double>(matrix[i][j].value) + matrix[i][j].residual;
      doubt(i, j) =
          matrix[i][j].error + 2 * std::numeric_limits<long double>::epsilon() * std::abs(a(i, j));
    }
  }
  const Dense x = a.partialPivLu().inverse();
  call.interpreter().limits().check_time();
  const Dense magnitude = x.cwiseAbs();
  const Dense residual =
      (Dense::Identity(size, size) - a.lazyProduct(x)).cwiseAbs() + doubt.lazyProduct(magnitude);
  call.interpreter().limits().check_time();
  const Dense error = 2 * magnitude.lazyProduct(residual);
  if (!x.allFinite() || !(error.maxCoeff() < magnitude.maxCoeff() / 2)) {
    call.fail("A", "this matrix has no inverse: it is singular, or too nearly so");
  }
  for (Eigen::Index i = 0; i < size; ++i) {
    for (Eigen::Index j = 0; j < size; ++j) {
      const bool noise = magnitude(i, j) <= error(i, j);
      const auto value = static_cast<double>(x(i, j));
      matrix[i][j] = noise ? Number{0, 0, static_cast<double>(2 * error(i, j))}
                           : Number{value, static_cast<double>(x(i, j) - value),
                                    static_cast<double>(error(i, j))};
    }
  }
  return matrix;
}

Value inverse(const NativeCall& call) {
  return to_value(inverted(call, square_argument(call)));
}

Value matrix_power(const NativeCall& call) {
  const Limits& limits = call.interpreter().limits();
  Matrix base = square_argument(call);
  const std::int64_t exponent = call.integer("k");
  if (exponent < 0) base = inverted(call, std::move(base));
  Matrix result = identity_matrix(base.size());
  for (std::int64_t rest = std::abs(exponent); rest != 0; rest /= 2) {
    if (rest % 2 == 1) result = times(result, base, limits);
    if (rest > 1) base = times(base, base, limits);
  }
  return to_value(result);
}

// Taylor's series of A / 2^s until it no longer changes any entry, however small, and s squarings.
Value matrix_exp(const NativeCall& call) {
  const Limits& limits = call.interpreter().limits();
  Matrix small = square_argument(call);
  double largest = 0;
  for (const Row& row : small) {
    for (const Number& entry : row) largest = std::max(largest, std::abs(entry.value));
  }
  const int squarings =
      largest == 0 ? 0 : std::max(0, std::ilogb(largest) + std::ilogb(small.size()) + 3);
  for (Row& row : small) {
    for (Number& entry : row) entry = entry * Number{std::ldexp(1.0, -squarings)};
  }
  Matrix sum = identity_matrix(small.size());
  Matrix term = sum;
  for (int k = 1, changes = 1; changes > 0; ++k) {
    term = times(small, term, limits);
    changes = 0;
    for (std::size_t i = 0; i < sum.size(); ++i) {
      for (std::size_t j = 0; j < sum.size(); ++j) {
        term[i][j] = term[i][j] / Number{static_cast<double>(k)};
        sum[i][j] = sum[i][j] + term[i][j];
        changes += std::abs(term[i][j].value) > 1e-33 * std::abs(sum[i][j].value) ? 1 : 0;
      }
    }
  }
  for (int i = 0; i < squarings; ++i) sum = times(sum, sum, limits);
  return to_value(sum);
}

}  // namespace

void bind_matrices(eval::NativeTable& table) {
  table["matmul"] = {matmul};
  table["transpose"] = {transpose, kTakesSymbolic};
  table["inverse"] = {inverse};
  table["matrix_power"] = {matrix_power};
  table["matrix_exp"] = {matrix_exp};
}

}  // namespace relc::builtins
