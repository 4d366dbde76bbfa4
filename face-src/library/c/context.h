/* The state of one run of the program. Nothing else ever changes, so runs do not disturb each other. */

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if defined __has_feature
#if __has_feature(address_sanitizer)
#define FACE_SANITIZED
#endif
#elif defined __SANITIZE_ADDRESS__
#define FACE_SANITIZED
#endif

#ifdef __GNUC__
#define FACE_PRIVATE static __attribute__((unused))
#define FACE_RARELY(condition) __builtin_expect(!!(condition), 0)
#define FACE_STACK_PLACE(local) ((uintptr_t)__builtin_frame_address(0))
#else
#define FACE_PRIVATE static
#define FACE_RARELY(condition) (condition)
#define FACE_STACK_PLACE(local) ((uintptr_t)&(local))
#endif

/* The address sanitizer complains when a function that never returns is called on a very deep stack. */
#if defined __GNUC__ && !defined FACE_SANITIZED
#define FACE_FINAL FACE_PRIVATE __attribute__((noreturn, noinline))
#else
#define FACE_FINAL FACE_PRIVATE
#endif

/* Every value is a word: an element, or an address, which is an index in the context's `words`. */
typedef int32_t face_word;
#define FACE_LARGEST 2147483647
#define FACE_NIL (-FACE_LARGEST)

typedef struct face_context face_context;

/* A procedure as a value. Its arguments are the words from the address 1 on. */
typedef face_word face_procedure(face_context *c, face_word *s);

/* A place in the FACE source. That of an inlined call has a `caller`. Names are indices in `names`. */
typedef struct {
  int32_t file, line, column, procedure, caller;
} face_site;

/* Constant cells of `width` bytes, and the address that they are copied to. */
typedef struct {
  face_word address, count, width;
  const void *cells;
} face_table;

/* What the compiler says about the program, at the end of this file. Each list ends with zeros. */
typedef struct {
  face_word wanted_words, static_words, heap_top, heap_limit;
  const face_table *tables;
  const face_word (*lone_words)[2];
  face_procedure *const *procedures;
  const face_site *sites;
  const char *const *names;
  face_procedure *main, *ending, *fault_ending;
  int sorts_arguments; /* no input file is opened for it */
} face_description;

static const face_description *face_program(void);

typedef struct {
  char *bytes;
  size_t size, room;
} face_buffer;

/* The variables that the functions of a direct parser share. */
typedef struct {
  face_word cursor, lookahead, start, shifted, waiting, action;
} face_automaton;

enum { FACE_OUTPUT, FACE_ERRORS };
enum { FACE_WHOLE_INPUT, FACE_PIPED_INPUT, FACE_TERMINAL_INPUT };
enum { FACE_BLOCK = 1 << 16, FACE_END_OF_TEXT = 256, FACE_VECTOR_BYTES = 16 };
enum { FACE_BYTES_SLACK = 1 << 16 }; /* how far mapping.c may move `bytes` */

/* The stack `s` that every function takes holds the site of each call in progress, negated, and between them
 * the records of the direct parsers, which are never negative. It is what backtraces are made of. */
struct face_context {
  face_automaton automaton;
  face_word *calls, *calls_end;
  face_word *foreign_calls;      /* `s`, while a `code` procedure runs */
  uintptr_t stack_low, stack_span; /* where C's own stack may be */
  face_procedure *tail_call;     /* one that is still to be made */
  const face_description *program;
  struct face_host *host;

  /* With FACE_BYTE_TEXTS, the source text costs a byte for each byte: where `bytes` has one other than 0, it
   * stands for the word at that address, whose page is then never touched. */
  unsigned char *bytes;

  int is_failing;
  face_buffer cause;
  size_t next_option, option_byte, name_byte, next_argument, argument_byte, reason_byte;
  int stream; /* where `pending` goes */
  size_t pending_size;
  unsigned char pending[FACE_BLOCK];
  face_word words[];
};

/* What the surroundings provide: a command line, or the caller of a library. */
static void face_host_write(face_context *c, int stream, const unsigned char *bytes, size_t size);
static size_t face_host_read(face_context *c, unsigned char *bytes, size_t room);
static const char *face_host_option(face_context *c, size_t index); /* NULL after the last */
static const char *face_host_input_name(face_context *c);
static int face_host_input_kind(face_context *c);
static void face_host_fault(face_context *c, const face_site *site, const char *cause);
FACE_FINAL void face_host_stop(face_context *c, int status);

FACE_PRIVATE inline face_word face_load(const face_context *c, face_word address) {
#if FACE_BYTE_TEXTS
  if (c->bytes[address] != 0) return c->bytes[address];
#endif
  return c->words[address];
}

FACE_PRIVATE inline void face_store(face_context *c, face_word address, face_word value) {
#if FACE_BYTE_TEXTS
  if (FACE_RARELY(c->bytes[address] != 0)) c->bytes[address] = 0;
#endif
  c->words[address] = value;
}

/* Keeps a NUL after the bytes. Gives 0 if memory is lacking. */
FACE_PRIVATE int face_append(face_buffer *buffer, const void *bytes, size_t size) {
  if (size >= buffer->room - buffer->size) {
    if (size >= SIZE_MAX / 4 || buffer->size >= SIZE_MAX / 4) return 0;
    size_t room = 2 * (buffer->size + size) + 1;
    char *grown = realloc(buffer->bytes, room);
    if (!grown) return 0;
    buffer->bytes = grown;
    buffer->room = room;
  }
  if (size > 0) memcpy(buffer->bytes + buffer->size, bytes, size);
  buffer->size += size;
  buffer->bytes[buffer->size] = 0;
  return 1;
}
