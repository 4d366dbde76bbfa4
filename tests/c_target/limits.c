/* Two libraries in several threads. Each way to stop must leave its context fit to run again. */

#include "json.h"
#include "unruly.h"
#include <assert.h>
#include <pthread.h>
#include <string.h>

static void expect_fault(unruly_context *context, const char *order, const char *cause) {
  const unruly_result *result = unruly_run(context, "order", order, 1);
  assert(result->status == 1 && result->message_count > 0 && strstr(result->errors, cause));
  const unruly_message *last = &result->messages[result->message_count - 1];
  assert(last->severity == unruly_fault && strstr(last->text, cause) == last->text);
  assert(strcmp(unruly_run(context, NULL, NULL, 0)->output, "21") == 0);
}

static void *work(void *unused) {
  const char *options[] = {"-a", "-b", NULL};
  unruly_context *unruly = unruly_new(&(unruly_settings){.memory_bytes = 1 << 20, .options = options});
  expect_fault(unruly, "r", "stack exhausted");
  expect_fault(unruly, "m", "memory exhausted");
  expect_fault(unruly, "w", "memory exhausted");
  expect_fault(unruly, "e", "division by zero");
  assert(unruly_run(unruly, "order", "x", 1)->status == 7);
  const unruly_message *first = unruly_run(unruly, "order", "e", 1)->messages;
  assert(first->severity == unruly_error && first->number == 12 && strcmp(first->file, "order") == 0);
  assert(first[1].line == 13 && strstr(first[1].file, "unruly.face"));
  unruly_free(unruly);

  static const char wrong[] = "[1, \0 2]";
  char nested[100000];
  memset(nested, '[', sizeof nested);
  json_context *json = json_new(&(json_settings){.memory_bytes = 1 << 20});
  assert(strstr(json_run(json, "nested", nested, sizeof nested)->errors, "exhausted"));
  const json_result *result = json_run(json, "wrong", wrong, sizeof wrong - 1);
  assert(result->status == 1 && result->messages[0].start == 4 && result->messages[0].column == 5);
  result = json_run(json, "right", "[1, 2]?", 6);
  assert(result->status == 0 && strcmp(result->output, "3\n") == 0 && result->row_length == 0);
  json_free(json);
  return unused;
}

int main(void) {
  pthread_t threads[4];
  for (int i = 0; i < 4; i++) assert(pthread_create(&threads[i], NULL, work, NULL) == 0);
  for (int i = 0; i < 4; i++) pthread_join(threads[i], NULL);
  return 0;
}
