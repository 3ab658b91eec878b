// A form as a tuple of bytes, so that it can be sent to a worker that has the same build.
#pragma once

#include "python/binding.hpp"

namespace lexprob {

nb::tuple state_of(const Form& form);
Form form_from(const nb::tuple& state);

}  // namespace lexprob
