#include "compiler/tools/python/data.h"

#include <cmath>

namespace relc::python {
namespace {

namespace py = pybind11;
using py::literals::operator""_a;

struct PythonObject {
  py::object operator()(datum::None /*none*/) const { return py::none(); }
  py::object operator()(bool truth) const { return py::bool_(truth); }
  py::object operator()(const datum::Number& number) const {
    return py::make_tuple(number.value, number.error, number.time_power, number.simulated,
                          number.fraction);
  }
  py::object operator()(const datum::Text& text) const { return to_python_text(text.text); }
  py::object operator()(const datum::Name& name) const {
    return py::dict("name"_a = to_python_text(name.name));
  }
  py::object operator()(const datum::Formula& formula) const {
    return py::dict("formula"_a = formula.source, "latex"_a = formula.latex);
  }
  py::object operator()(const datum::List& list) const { return to_python(list.items); }
  py::object operator()(const datum::Map& map) const {
    return py::dict("keys"_a = to_python(map.keys), "values"_a = to_python(map.values),
                    "role"_a = map.role);
  }
};

std::vector<Datum> data_from(py::handle list) {
  std::vector<Datum> data;
  data.reserve(py::len(list));
  for (const py::handle item : list) data.push_back(from_python(item));
  return data;
}

double number_from(py::handle object) {
  const auto value = object.cast<double>();
  if (std::isnan(value)) throw py::value_error("a param cannot be NaN");
  return value;
}

}  // namespace

py::str to_python_text(std::string_view text) {
  PyObject* decoded = PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace");
  if (decoded == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::str>(decoded);
}

py::object to_python(const Datum& datum) {
  return std::visit(PythonObject{}, datum.content);
}

py::list to_python(const std::vector<Datum>& data) {
  // This is Python's own stack, and not the deep one.
  if (Py_EnterRecursiveCall(" in a result of relc") != 0) throw py::error_already_set();
  struct Leaving {
    ~Leaving() { Py_LeaveRecursiveCall(); }
  };
  const Leaving leaving;
  py::list list;
  for (const Datum& datum : data) list.append(to_python(datum));
  return list;
}

Datum from_python(py::handle object) {
  if (py::isinstance<py::float_>(object)) return {datum::Number{number_from(object)}};
  if (py::isinstance<py::bool_>(object)) return {object.cast<bool>()};
  if (py::isinstance<py::str>(object)) return {datum::Text{object.cast<std::string>()}};
  if (py::isinstance<py::list>(object)) return {datum::List{data_from(object)}};
  if (py::isinstance<py::tuple>(object)) {
    const auto fields = object.cast<py::tuple>();
    return {datum::Number{number_from(fields[0]), fields[1].cast<double>(), fields[2].cast<int>(),
                          fields[3].cast<bool>()}};
  }
  if (object.is_none()) return {};
  if (object.contains("name")) return {datum::Name{object["name"].cast<std::string>()}};
  return {datum::Map{data_from(object["keys"]), data_from(object["values"])}};
}

}  // namespace relc::python
