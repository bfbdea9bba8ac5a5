#pragma once

#include <stdexcept>

namespace gearkin {

// The messages name the cause and the remedy; the bindings pass them on as they are.

struct RigError : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

struct InputError : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

struct CheckpointError : InputError {
  using InputError::InputError;
};

struct StateError : std::logic_error {
  using std::logic_error::logic_error;
};

}  // namespace gearkin
