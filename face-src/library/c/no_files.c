/* The `code` procedures of library/files, for a library. It touches no file, and its arguments are the
 * options of its settings. */

static face_word face_refuse(face_context *c) {
  c->reason_byte = 0;
  return -1;
}

FACE_PRIVATE face_word code_machine_open_text(face_context *c, face_word first, face_word count) {
  return (void)first, (void)count, face_refuse(c);
}

FACE_PRIVATE face_word code_machine_open_bytes(face_context *c, face_word first, face_word count) {
  return (void)first, (void)count, face_refuse(c);
}

FACE_PRIVATE face_word code_machine_create(face_context *c, face_word first, face_word count) {
  return (void)first, (void)count, face_refuse(c);
}

FACE_PRIVATE face_word code_machine_read_file(face_context *c, face_word first, face_word size,
                                               face_word file) {
  return (void)first, (void)size, (void)file, face_refuse(c);
}

FACE_PRIVATE face_word code_machine_write_file(face_context *c, face_word first, face_word size,
                                               face_word file) {
  return (void)first, (void)size, (void)file, face_refuse(c);
}

FACE_PRIVATE face_word code_machine_close(face_context *c, face_word file) {
  return (void)file, face_refuse(c);
}

FACE_PRIVATE face_word code_machine_select_output(face_context *c, face_word file) {
  return (void)file, face_refuse(c);
}

FACE_PRIVATE face_word code_machine_select_input(face_context *c, face_word argument) {
  return (void)argument, face_refuse(c);
}

FACE_PRIVATE void code_machine_discard(face_context *c, face_word file) { (void)c, (void)file; }

FACE_PRIVATE face_word code_machine_identity(face_context *c, face_word file) {
  return (void)c, (void)file, 0;
}

FACE_PRIVATE face_word code_machine_argument_byte(face_context *c) {
  return face_next_byte(face_host_option(c, c->next_argument), &c->next_argument, &c->argument_byte);
}

FACE_PRIVATE face_word code_machine_reason_byte(face_context *c) {
  static const char reason[] = "a program built as a library has no files";
  return reason[c->reason_byte] != 0 ? reason[c->reason_byte++] : 0;
}
