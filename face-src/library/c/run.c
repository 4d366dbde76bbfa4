/* The life of a context, and what the C body of a `code` procedure may use. */

static void face_free_context(face_context *c) {
  if (!c) return;
  free(c->calls);
  free(c->bytes);
  free(c->cause.bytes);
  free(c);
}

static void face_copy_statics(face_context *c) {
  for (const face_table *table = c->program->tables; table->count > 0; table++)
    for (face_word i = 0; i < table->count; i++)
      c->words[table->address + i] = table->width == 1   ? ((const uint8_t *)table->cells)[i]
                                     : table->width == 2 ? ((const int16_t *)table->cells)[i]
                                                         : ((const int32_t *)table->cells)[i];
  for (const face_word(*lone)[2] = c->program->lone_words; (*lone)[0] != 0; lone++)
    c->words[(*lone)[0]] = (*lone)[1];
}

/* Asks for `words` of memory, or for half as many until it gets them. NULL if that leaves too few. */
static face_context *face_new_context(struct face_host *host, size_t words) {
  enum { smallest_heap = 100, calls_share = 8 };
  const face_description *program = face_program();
  for (; words > (size_t)program->static_words + smallest_heap; words /= 2) {
    face_context *c = calloc(1, sizeof *c + (words + 1) * sizeof(face_word));
    if (!c) continue;
    c->calls = malloc((words / calls_share + FACE_SPARE_CALLS) * sizeof(face_word));
    c->bytes = calloc(FACE_BYTE_TEXTS ? words + 1 + FACE_VECTOR_BYTES + FACE_BYTES_SLACK : 1, 1);
    if (c->calls && c->bytes) {
      c->calls_end = c->calls + words / calls_share;
      c->program = program;
      c->host = host;
      face_copy_statics(c);
      c->words[program->heap_top] = program->static_words + 1;
      c->words[program->heap_limit] = (face_word)words;
      return c;
    }
    face_free_context(c);
  }
  return NULL;
}

/* Makes the tail calls that a function has left to its caller, and gives the result of the last. */
FACE_PRIVATE face_word face_settle(face_context *c, face_word *s, face_word result) {
  while (c->tail_call) {
    face_procedure *next = c->tail_call;
    c->tail_call = NULL;
    result = next(c, s);
  }
  return result;
}

FACE_PRIVATE face_word face_call_value(face_context *c, face_word *s, face_word procedure) {
  return face_settle(c, s, c->program->procedures[c->words[procedure]](c, s));
}

/* Runs the program on about `stack` bytes of C's stack, whichever way that grows. It ends in `face_stop`. */
static void face_run_program(face_context *c, size_t stack) {
  c->stack_low = FACE_STACK_PLACE(stack) - stack;
  c->stack_span = 2 * stack;
  face_settle(c, c->calls, c->program->main(c, c->calls));
  face_settle(c, c->calls, c->program->ending(c, c->calls));
}

/* Stops the program with a run-time error, at the call of the `code` procedure. */
FACE_FINAL void face_raise(face_context *c, const char *cause) { face_fault(c, c->foreign_calls, 0, cause); }

FACE_PRIVATE face_word face_length(const face_context *c, face_word row) { return c->words[row + 1]; }

/* Cell `index` of a row or a vector, from 1, as a rep for `face_load` and `face_store`. */
FACE_PRIVATE face_word face_cell(face_context *c, face_word row, face_word index) {
  if (index < 1 || index > face_length(c, row)) face_raise(c, "index out of bounds");
  return c->words[row] + index;
}

/* Calls the value of a `proc` parameter. */
FACE_PRIVATE face_word face_call(face_context *c, face_word procedure, int count, const face_word *values) {
  face_word *s = c->foreign_calls;
  for (int i = 0; i < count; i++) c->words[i + 1] = values[i];
  face_word result = face_call_value(c, s, procedure);
  c->foreign_calls = s;
  return result;
}
