// The module lexprob._kernel. Its stub, _kernel.pyi, says what each function means.
#include "python/binding.hpp"
#include "support/system.hpp"

using namespace lexprob;

NB_MODULE(_kernel, module) {
  module.def("use_avx2", [](bool wanted) { return use_avx2 = wanted && has_avx2(); });
  module.def("end_with_parent", &os::end_with_parent);
  bind_text(module);
  bind_form(module);
  bind_decide(module);
  bind_contest(module);
  bind_count(module);
  bind_stack(module);
  bind_lists(module);
  bind_sample(module);
  bind_select(module);
  bind_criteria(module);
}
