/* A FACE program as a library. A context serves one thread at a time, and contexts share nothing. */

#ifndef prefix_INTERFACE
#define prefix_INTERFACE

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct prefix_context prefix_context;

/* A field that is 0 has its default. */
typedef struct {
  size_t memory_bytes;        /* the most for the program's data and its text: 256 MB */
  size_t stack_bytes;         /* about the most of the caller's stack to use: 256 KB */
  int keeps_row;              /* whether to keep the postfix row */
  const char *const *options; /* the program's options, then NULL; they must outlast the context */
} prefix_settings;

typedef enum { prefix_error, prefix_warning, prefix_note, prefix_help, prefix_fault } prefix_severity;

/* `start` and `end` count bytes from 0, and the end is excluded. Without a place, `line` is 0.
 * The place of a fault, which is a run-time error, is in the FACE program, and has no `start` or `end`. */
typedef struct {
  prefix_severity severity;
  int number; /* -1 for none */
  const char *text, *file;
  int line, column;
  size_t start, end;
} prefix_message;

/* A cell of the postfix row: the number of a rule or a token, its label or "", and its text. */
typedef struct {
  int number;
  const char *label;
  size_t start, end;
} prefix_cell;

/* `output` and `errors` are what the command would write on its two streams, each with a NUL after it. */
typedef struct {
  int status;
  const char *output, *errors;
  size_t output_size, errors_size;
  const prefix_message *messages;
  size_t message_count;
  const prefix_cell *row;
  size_t row_length;
} prefix_result;

/* `settings` may be NULL. Gives NULL if memory is lacking. */
prefix_context *prefix_new(const prefix_settings *settings);

/* Runs the program afresh on a text in UTF-8, which messages call `name`.
 * The result lasts until the context runs again or is freed. */
const prefix_result *prefix_run(prefix_context *context, const char *name, const char *text, size_t size);

void prefix_free(prefix_context *context);

#ifdef __cplusplus
}
#endif

#endif
