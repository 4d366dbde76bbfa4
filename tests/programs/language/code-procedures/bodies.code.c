static face_word code_answer(face_context *c) {
  (void)c;
  return 42;
}

static face_word code_difference(face_context *c, face_word a, face_word b) {
  (void)c;
  return a - b;
}

static void code_increment(face_context *c, face_word cell) { face_store(c, cell, face_load(c, cell) + 1); }

static face_word code_seventh(face_context *c, face_word a, face_word b, face_word third, face_word d,
                              face_word e, face_word f, face_word g) {
  (void)c, (void)a, (void)b, (void)third, (void)d, (void)e, (void)f;
  return g;
}

static face_word code_size(face_context *c, face_word row) { return face_length(c, row); }

static face_word code_same_cell(face_context *c, face_word cell) {
  (void)c;
  return cell;
}

static face_word code_same_cells(face_context *c, face_word row) { return code_same_cell(c, row); }

static face_word code_same_text(face_context *c, face_word row) { return code_same_cell(c, row); }

static face_word code_apply_to(face_context *c, face_word n, face_word f) { return face_call(c, f, 1, &n); }
