// It may be included again, with another NDEBUG.
#undef assert

_Noreturn void __assert_fail(const char *test, const char *file, int line);

#ifdef NDEBUG
#define assert(test) ((void)0)
#else
#define assert(test) ((test) ? (void)0 : __assert_fail(#test, __FILE__, __LINE__))
#endif

#ifndef static_assert
#define static_assert _Static_assert
#endif
