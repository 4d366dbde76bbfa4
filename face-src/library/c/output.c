/* Output, and the report of a run-time error. The two streams share one buffer, which keeps their order. */

static void face_flush(face_context *c) {
  size_t size = c->pending_size;
  c->pending_size = 0;
  if (size > 0) face_host_write(c, c->stream, c->pending, size);
}

static void face_put(face_context *c, int stream, unsigned char byte) {
  if (FACE_RARELY(c->pending_size == FACE_BLOCK || c->stream != stream)) {
    face_flush(c);
    c->stream = stream;
  }
  c->pending[c->pending_size++] = byte;
}

static void face_put_text(face_context *c, int stream, const char *bytes, size_t size) {
  for (size_t i = 0; i < size; i++) face_put(c, stream, (unsigned char)bytes[i]);
}

/* The bytes of a word, from the highest that is not 0. */
FACE_PRIVATE void face_put_packed(face_context *c, int stream, uint32_t packed) {
  if (packed > 0xff) face_put_packed(c, stream, packed >> 8);
  if (packed != 0) face_put(c, stream, packed & 0xff);
}

static void face_put_digits(face_context *c, int stream, uint32_t number) {
  if (number >= 10) face_put_digits(c, stream, number / 10);
  face_put(c, stream, (unsigned char)('0' + number % 10));
}

static void face_put_number(face_context *c, int stream, face_word number) {
  if (number < 0) face_put(c, stream, '-');
  face_put_digits(c, stream, number < 0 ? 0u - (uint32_t)number : (uint32_t)number);
}

FACE_FINAL void face_stop(face_context *c, int status) {
  face_flush(c);
  face_host_stop(c, status);
}

static void face_say(face_context *c, const char *text) { face_put_text(c, FACE_ERRORS, text, strlen(text)); }

static void face_say_line(face_context *c, const face_site *site) {
  face_say(c, c->program->names[site->file]);
  face_say(c, ":");
  face_put_number(c, FACE_ERRORS, site->line);
}

/* A walk over the places that have a line, from the innermost call outwards. */
typedef struct {
  const face_word *s;
  int32_t site;
} face_walk;

static const face_site *face_next_site(const face_context *c, face_walk *walk) {
  while (walk->site <= 0) {
    if (walk->s == c->calls) return NULL;
    walk->site = -*--walk->s;
  }
  const face_site *site = &c->program->sites[walk->site];
  walk->site = site->caller;
  return site;
}

static void face_say_backtrace(face_context *c, face_walk walk) {
  enum { inner_frames = 12, outer_frames = 6 };
  face_walk counting = walk;
  face_word count = 0;
  while (face_next_site(c, &counting)) count++;
  for (face_word i = 0; i < count; i++) {
    const face_site *site = face_next_site(c, &walk);
    if (i < inner_frames || i >= count - outer_frames) {
      face_say(c, "  in ");
      face_say(c, c->program->names[site->procedure]);
      face_say(c, " at ");
      face_say_line(c, site);
      face_say(c, "\n");
    } else if (i == inner_frames) {
      face_say(c, "  ... ");
      face_put_number(c, FACE_ERRORS, count - inner_frames - outer_frames);
      face_say(c, " more ...\n");
    }
  }
}

/* What both stacks keep in reserve, for the last call before a check and for the ending of a fault. */
enum { FACE_SPARE_CALLS = 1024, FACE_SPARE_STACK = 16 << 10 };

/* Stops the program. Site 0 has no line: the error is then placed at the innermost call that has one. */
FACE_FINAL void face_fault(face_context *c, face_word *s, int32_t site, const char *cause) {
  face_walk walk = {s, site}, first = walk;
  const face_site *place = face_next_site(c, &first);
  if (place) {
    face_say_line(c, place);
    face_say(c, ":");
    face_put_number(c, FACE_ERRORS, place->column);
    face_say(c, ": ");
  }
  face_say(c, "error: ");
  face_say(c, cause);
  face_put_text(c, FACE_ERRORS, c->cause.bytes, c->cause.size);
  face_say(c, "\n");
  face_say_backtrace(c, walk);
  face_host_fault(c, place, cause);
  if (c->program->fault_ending && !c->is_failing) {
    c->is_failing = 1;
    c->calls_end += FACE_SPARE_CALLS / 2;
    c->stack_low = FACE_STACK_PLACE(place) - FACE_SPARE_STACK;
    c->stack_span = 2 * FACE_SPARE_STACK;
    c->program->fault_ending(c, s);
  }
  face_stop(c, 1);
}
