/* Runs examples/json inside a C program, on each argument in turn.
 *
 *   face build --target c --library examples/json -o json.c
 *   cc -I. embedding/c/host.c json.c -o host && ./host '[1, true]' '[1,'
 */

#include "json.h"
#include <stdio.h>
#include <string.h>

static void show(const json_result *result, const char *text) {
  printf("status %d\n%s", result->status, result->output);
  for (size_t i = 0; i < result->message_count; i++) {
    const json_message *message = &result->messages[i];
    printf("%s:%d:%d: %s\n", message->file, message->line, message->column, message->text);
  }
  for (size_t i = 0; i < result->row_length; i++) {
    const json_cell *cell = &result->row[i];
    printf("%s %.*s\n", cell->label, (int)(cell->end - cell->start), text + cell->start);
  }
}

int main(int count, char **texts) {
  json_context *context = json_new(&(json_settings){.keeps_row = 1});
  if (!context) return 1;
  for (int i = 1; i < count; i++) show(json_run(context, "argument", texts[i], strlen(texts[i])), texts[i]);
  json_free(context);
  return 0;
}
