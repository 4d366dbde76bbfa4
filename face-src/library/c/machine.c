/* The library's `code` procedures. Their contracts stand with their declarations. */

/* Only source texts are read from the input, so its bytes may stay bytes. Other files are for files.c. */
FACE_PRIVATE face_word code_machine_read_block(face_context *c, face_word first, face_word count,
                                               face_word file) {
  size_t wanted = count < FACE_BLOCK ? (size_t)count : FACE_BLOCK;
  if (file != 0) return -1;
  face_flush(c);
#ifdef FACE_MAPS_INPUT
  face_word mapped = face_map_input(c, first, count);
  if (mapped > 0) return mapped;
#endif
#if FACE_BYTE_TEXTS
  unsigned char *block = c->bytes + first;
  size_t size = face_host_read(c, block, wanted);
  for (unsigned char *nul = block; (nul = memchr(nul, 0, size - (size_t)(nul - block))) != NULL; nul++)
    c->words[nul - c->bytes] = 0;
#else
  size_t size = face_host_read(c, c->pending, wanted);
  for (size_t i = 0; i < size; i++) c->words[first + i] = c->pending[i];
#endif
  return (face_word)size;
}

FACE_PRIVATE face_word code_machine_read_bytes(face_context *c, face_word first, face_word limit) {
  face_word at = first, size;
  while (at < limit && (size = code_machine_read_block(c, at, limit - at, 0)) > 0) at += size;
  face_store(c, at, 0);
  return at;
}

FACE_PRIVATE void code_machine_pass_text(face_context *c, face_word at) {
#ifdef FACE_MAPS_INPUT
  face_drop_text_before(c, at);
#endif
  (void)c, (void)at;
}

FACE_PRIVATE face_word code_machine_input_kind(face_context *c) { return face_host_input_kind(c); }

FACE_PRIVATE void code_machine_write_number(face_context *c, face_word number) {
  face_put_number(c, FACE_OUTPUT, number);
}

FACE_PRIVATE void code_machine_write_byte(face_context *c, face_word byte) {
  face_put_packed(c, FACE_OUTPUT, (uint32_t)byte);
}

FACE_PRIVATE void code_machine_write_bytes(face_context *c, face_word bytes) {
  for (face_word i = 1, base = c->words[bytes]; i <= face_length(c, bytes); i++) {
    uint32_t packed = (uint32_t)face_load(c, base + i);
    if (packed <= 0xff) face_put(c, FACE_OUTPUT, (unsigned char)packed);
    else face_put_packed(c, FACE_OUTPUT, packed);
  }
}

FACE_PRIVATE void code_machine_write_error(face_context *c, face_word bytes) {
  for (face_word i = 1; i <= face_length(c, bytes); i++)
    face_put_packed(c, FACE_ERRORS, (uint32_t)face_load(c, face_cell(c, bytes, i)));
  face_flush(c);
}

FACE_PRIVATE void code_machine_add_to_cause(face_context *c, face_word bytes) {
  enum { longest_cause = 1 << 20 };
  for (face_word i = 1; i <= face_length(c, bytes) && c->cause.size < longest_cause; i++) {
    unsigned char byte = (unsigned char)face_load(c, face_cell(c, bytes, i));
    face_append(&c->cause, &byte, 1);
  }
}

/* Walks through some texts, of which `text` is the one at `index`, or NULL after the last. */
FACE_PRIVATE face_word face_next_byte(const char *text, size_t *index, size_t *byte) {
  if (!text) return 0;
  if (text[*byte] != 0) return (unsigned char)text[(*byte)++];
  ++*index;
  *byte = 0;
  return FACE_END_OF_TEXT;
}

FACE_PRIVATE face_word code_machine_option_byte(face_context *c) {
  return face_next_byte(face_host_option(c, c->next_option), &c->next_option, &c->option_byte);
}

FACE_PRIVATE face_word code_machine_name_byte(face_context *c) {
  const char *name = face_host_input_name(c);
  return name[c->name_byte] != 0 ? (unsigned char)name[c->name_byte++] : 0;
}

FACE_PRIVATE void code_machine_stop(face_context *c, face_word status) {
  face_stop(c, status >= 0 && status <= 255 ? (int)status : 255);
}
