#include "python/binders.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace gearkin::python;
  module.doc() = "The C++ core of pygearkin. Private: use the pygearkin package.";
  bind_errors(module);
  bind_rig(module);
  bind_tables(module);
  bind_analyzer(module);
  bind_checkpoint(module);
  bind_encoder(module);
  bind_vibration(module);
  bind_reading(module);
}
