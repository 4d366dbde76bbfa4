/* What the program's functions are written with. Each takes the context `c` and the stack of calls `s`. */

/* Endless recursion is a run-time error like another. */
#if defined __clang__ || __GNUC__ >= 12
#pragma GCC diagnostic ignored "-Winfinite-recursion"
#endif

#define PROCEDURE FACE_PRIVATE face_word

/* The parts of a huge procedure must stay apart. */
#ifdef __GNUC__
#define FACE_PART __attribute__((noinline)) PROCEDURE
#else
#define FACE_PART PROCEDURE
#endif

/* A word that cannot be part of a source text, and one that can. */
#define WORD(address) c->words[address]
#if FACE_BYTE_TEXTS
#define CELL(address) face_load(c, address)
#define SET_CELL(address, value) face_store(c, address, value)
#else
#define CELL(address) WORD(address)
#define SET_CELL(address, value) (WORD(address) = (value))
#endif

/* The stack for a call that is made at a site. */
#define AT(site) (*s = -(site), s + 1)

#define FAULT(site, cause) face_fault(c, s, site, cause)
#define FAULT_IF(condition, site, cause) \
  if (FACE_RARELY(condition)) FAULT(site, cause)

#define FULL_STACK \
  "stack exhausted: calls have 32,000,000 words by default; look for endless recursion, or use a loop"

#define CHECK_STACK(site) \
  FAULT_IF(s >= c->calls_end || FACE_STACK_PLACE(c) - c->stack_low > c->stack_span, site, FULL_STACK)

#define SET_CHECKED(variable, left, operator, right, site)                                    \
  do {                                                                                        \
    int64_t exact = (int64_t)(left) operator(right);                                          \
    FAULT_IF((uint64_t)(exact + FACE_LARGEST) > 2 * (uint64_t)FACE_LARGEST, site, "overflow"); \
    variable = (face_word)exact;                                                              \
  } while (0)

FACE_PRIVATE inline face_word face_divisor(face_context *c, face_word *s, face_word divisor, int32_t site) {
  FAULT_IF(divisor == 0, site, "division by zero");
  return divisor;
}

#define DIVISOR(value, site) face_divisor(c, s, value, site)

/* A position from `at` on, before which all bytes lie in one of four ranges. A range from 0 is no range.
 * Without vector instructions it is `at` itself, and the scanner's own loop does the work. */
#if FACE_BYTE_TEXTS && defined __GNUC__ && defined __SSE2__ && !defined FACE_PLAIN_C
#include <emmintrin.h>

#define FACE_INLINE FACE_PRIVATE inline __attribute__((always_inline))

/* The sum moves the range to the top of the signed bytes. */
FACE_INLINE __m128i face_within(__m128i bytes, int first, int last) {
  if (first == 0) return _mm_setzero_si128();
  __m128i moved = _mm_add_epi8(bytes, _mm_set1_epi8((char)(INT8_MAX - last)));
  return _mm_cmpgt_epi8(moved, _mm_set1_epi8((char)(INT8_MAX - (last - first) - 1)));
}

FACE_INLINE face_word face_after_run(face_context *c, face_word at, int first1, int last1, int first2,
                                     int last2, int first3, int last3, int first4, int last4) {
  for (;; at += FACE_VECTOR_BYTES) {
    __m128i bytes = _mm_loadu_si128((const void *)(c->bytes + at));
    __m128i low = _mm_or_si128(face_within(bytes, first1, last1), face_within(bytes, first2, last2));
    __m128i high = _mm_or_si128(face_within(bytes, first3, last3), face_within(bytes, first4, last4));
    int outside = _mm_movemask_epi8(_mm_or_si128(low, high)) ^ 0xffff;
    if (outside != 0) return at + __builtin_ctz((unsigned)outside);
  }
}
#else
#define face_after_run(c, at, ...) ((at) + 0)
#endif

#define PUSH_RECORD(first, second)                   \
  do {                                               \
    FAULT_IF(s >= c->calls_end, 0, FULL_STACK);      \
    *s++ = first;                                    \
    *s++ = second;                                   \
  } while (0)

#define WRITE_TEXT(literal) face_put_text(c, FACE_OUTPUT, literal, sizeof literal - 1)
#define WRITE_NUMBER(value) face_put_number(c, FACE_OUTPUT, value)
