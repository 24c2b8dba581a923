#pragma once

// Every x86-64 processor has SSE2, so it needs no test at run time. Code that uses it has another
// way for other processors.

#if defined(__x86_64__) || defined(_M_X64)
#include <emmintrin.h>
#define XBASE_HAS_SSE2
#endif
