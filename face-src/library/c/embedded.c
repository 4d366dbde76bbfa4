/* The program as a library: the functions of its header. */

#include <setjmp.h>

/* The addresses of the globals of host.face, and the label of a number; see the end of this file. */
typedef struct {
  face_word wants_row, row, messages;
} face_host_globals;

static face_host_globals face_globals(void);
static const char *face_label(face_word number);

struct face_host {
  prefix_settings settings;
  const char *name, *text;
  size_t unread;
  jmp_buf stop;
  int lacks_memory;
  face_word messages_taken;
  face_buffer streams[2], messages, row;
  face_buffer texts; /* of each message in turn, its text and its file, each ended by NUL */
  prefix_result result;
};

struct prefix_context {
  struct face_host host;
};

static void face_keep(struct face_host *host, face_buffer *buffer, const void *bytes, size_t size) {
  if (!face_append(buffer, bytes, size)) host->lacks_memory = 1;
}

FACE_FINAL void face_host_stop(face_context *c, int status) {
  c->host->result.status = status;
  longjmp(c->host->stop, 1);
}

static void face_host_write(face_context *c, int stream, const unsigned char *bytes, size_t size) {
  struct face_host *host = c->host;
  if (host->streams[stream].size + size > host->settings.memory_bytes) host->lacks_memory = 1;
  else face_keep(host, &host->streams[stream], bytes, size);
  if (host->lacks_memory) face_host_stop(c, 1);
}

static size_t face_host_read(face_context *c, unsigned char *bytes, size_t room) {
  size_t size = c->host->unread < room ? c->host->unread : room;
  if (size == 0) return 0;
  memcpy(bytes, c->host->text, size);
  c->host->text += size;
  c->host->unread -= size;
  return size;
}

static const char *face_host_option(face_context *c, size_t index) {
  return c->host->settings.options ? c->host->settings.options[index] : NULL;
}

static const char *face_host_input_name(face_context *c) { return c->host->name; }

static int face_host_input_kind(face_context *c) {
  (void)c;
  return FACE_WHOLE_INPUT;
}

static face_word face_item(face_context *c, face_word row, face_word index) {
  return face_load(c, c->words[row] + index);
}

static void face_keep_text(face_context *c, face_word row) {
  for (face_word i = 1; row != 0 && i <= face_length(c, row); i++) {
    unsigned char byte = (unsigned char)face_item(c, row, i);
    if (byte != 0) face_keep(c->host, &c->host->texts, &byte, 1);
  }
  face_keep(c->host, &c->host->texts, "", 1);
}

/* Takes those that host.face has noted since the last call. */
static void face_take_messages(face_context *c) {
  enum { severity = 1, number, text, file, line, column, start, end, size = end };
  struct face_host *host = c->host;
  face_word all = face_globals().messages;
  for (; host->messages_taken + size <= face_length(c, all); host->messages_taken += size) {
    const face_word *noted = &c->words[c->words[all] + host->messages_taken];
    prefix_message message = {(prefix_severity)noted[severity], noted[number], NULL, NULL, noted[line],
                              noted[column], (size_t)noted[start], (size_t)noted[end]};
    face_keep(host, &host->messages, &message, sizeof message);
    face_keep_text(c, noted[text]);
    face_keep_text(c, noted[file]);
  }
}

static void face_host_fault(face_context *c, const face_site *site, const char *cause) {
  const char *file = site ? c->program->names[site->file] : "";
  prefix_message message = {prefix_fault, -1, NULL, NULL, site ? site->line : 0,
                            site ? site->column : 0, 0, 0};
  face_take_messages(c);
  face_keep(c->host, &c->host->messages, &message, sizeof message);
  face_keep(c->host, &c->host->texts, cause, strlen(cause));
  if (c->cause.size > 0) face_keep(c->host, &c->host->texts, c->cause.bytes, c->cause.size);
  face_keep(c->host, &c->host->texts, "", 1);
  face_keep(c->host, &c->host->texts, file, strlen(file) + 1);
}

static void face_take_row(face_context *c) {
  enum { number = 1, start, end, size = end };
  face_word row = face_globals().row;
  for (face_word at = 0; at + size <= face_length(c, row); at += size) {
    const face_word *noted = &c->words[c->words[row] + at];
    prefix_cell cell = {noted[number], face_label(noted[number]), (size_t)noted[start], (size_t)noted[end]};
    face_keep(c->host, &c->host->row, &cell, sizeof cell);
  }
}

static void face_publish(struct face_host *host) {
  prefix_result *result = &host->result;
  prefix_message *messages = (void *)host->messages.bytes;
  const char *next = host->texts.bytes;
  result->output_size = host->streams[FACE_OUTPUT].size;
  result->errors_size = host->streams[FACE_ERRORS].size;
  result->output = result->output_size > 0 ? host->streams[FACE_OUTPUT].bytes : "";
  result->errors = result->errors_size > 0 ? host->streams[FACE_ERRORS].bytes : "";
  result->row = (void *)host->row.bytes;
  result->row_length = host->row.size / sizeof *result->row;
  result->messages = messages;
  result->message_count = host->messages.size / sizeof *messages;
  for (size_t i = 0; i < result->message_count; i++) {
    messages[i].text = next;
    messages[i].file = next + strlen(next) + 1;
    next = messages[i].file + strlen(messages[i].file) + 1;
  }
}

static void face_run_to_its_stop(face_context *c) {
  if (setjmp(c->host->stop) == 0) face_run_program(c, c->host->settings.stack_bytes);
}

prefix_context *prefix_new(const prefix_settings *settings) {
  prefix_context *context = calloc(1, sizeof *context);
  if (!context) return NULL;
  prefix_settings *chosen = &context->host.settings;
  if (settings) *chosen = *settings;
  if (chosen->memory_bytes == 0) chosen->memory_bytes = (size_t)256 << 20;
  if (chosen->stack_bytes == 0) chosen->stack_bytes = (size_t)256 << 10;
  return context;
}

const prefix_result *prefix_run(prefix_context *context, const char *name, const char *text, size_t size) {
  static const char errors[] = "error: memory exhausted\n";
  static const prefix_message message = {prefix_fault, -1, "memory exhausted", "", 0, 0, 0, 0};
  static const prefix_result exhausted = {1, "", errors, 0, sizeof errors - 1, &message, 1, NULL, 0};
  struct face_host *host = &context->host;
  size_t words = host->settings.memory_bytes / sizeof(face_word), most = (size_t)face_program()->wanted_words;
  face_context *c = face_new_context(host, words < most ? words : most);
  if (!c) return &exhausted;
  host->name = name ? name : "";
  host->text = text;
  host->unread = size;
  host->lacks_memory = 0;
  host->messages_taken = 0;
  host->streams[FACE_OUTPUT].size = host->streams[FACE_ERRORS].size = 0;
  host->messages.size = host->row.size = host->texts.size = 0;
  c->words[face_globals().wants_row] = host->settings.keeps_row != 0;
  face_run_to_its_stop(c);
  face_take_messages(c);
  face_take_row(c);
  face_free_context(c);
  if (host->lacks_memory) return &exhausted;
  face_publish(host);
  return &host->result;
}

void prefix_free(prefix_context *context) {
  if (!context) return;
  free(context->host.streams[FACE_OUTPUT].bytes);
  free(context->host.streams[FACE_ERRORS].bytes);
  free(context->host.messages.bytes);
  free(context->host.row.bytes);
  free(context->host.texts.bytes);
  free(context);
}
