#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>

#include "tests/support/forked.hpp"

/// LeakSanitizer cannot inspect a forked copy that has changed its user.
extern "C" int __lsan_is_turned_off() { return qibem::test::in_forked_copy ? 1 : 0; }

/// HDF5 loses some of its own memory on each damaged file.
extern "C" const char* __lsan_default_suppressions() { return "leak:libhdf5\n"; }
