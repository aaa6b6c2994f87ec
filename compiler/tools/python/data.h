#pragma once

// Data as plain Python objects, which python/relc/values.py turns into the package's own types.
//
//   a number    (value, error, time power, is simulated, fraction); on the way in also a float
//   a name      {"name": …}
//   a formula   {"formula": …, "latex": …}
//   a map       {"keys": […], "values": […], "role": …}
//
// None, truths, texts and lists are themselves.

#include <pybind11/pybind11.h>

#include <string_view>

#include "runtime/support/base/result.h"

namespace relc::python {

// Bytes that are no UTF-8, as a path may have, are replaced.
pybind11::str to_python_text(std::string_view text);
pybind11::object to_python(const Datum& datum);
pybind11::list to_python(const std::vector<Datum>& data);
Datum from_python(pybind11::handle object);

}  // namespace relc::python
