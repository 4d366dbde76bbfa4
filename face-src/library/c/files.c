/* The `code` procedures of library/files, for a command. They behave as the machine's services do. */

enum { FACE_MOST_FILES = 1000, FACE_MOST_LINKS = 40 };

/* A created file is a draft in memory until it is closed, so an interrupt leaves nothing behind. */
typedef struct {
  char *name; /* NULL if it is not open */
  int is_draft;
  face_word identity;
  face_reader reader;
  face_buffer draft;
} face_file;

/* A command has one context, so this need not be part of it. */
static struct {
  face_file open[FACE_MOST_FILES];
  const char *reason;
} face_files;

static face_word face_refuse(const char *reason) {
  face_files.reason = reason;
  return -1;
}

static face_word face_fail(int error) {
  static char other[100];
  if (error == ENOENT) return face_refuse("no such file");
  if (error == EISDIR) return face_refuse("it is a folder");
  if (error == EACCES || error == EPERM) return face_refuse("permission denied");
  if (error == ENOSPC) return face_refuse("the disk is full");
  snprintf(other, sizeof other, "%s", strerror(error));
  if (other[0] >= 'A' && other[0] <= 'Z') other[0] += 'a' - 'A';
  return face_refuse(other);
}

static int face_append_words(face_context *c, face_buffer *buffer, face_word first, face_word count) {
  for (face_word i = 0; i < count; i++) {
    unsigned char byte = (unsigned char)face_load(c, first + i);
    if (!face_append(buffer, &byte, 1)) return 0;
  }
  return 1;
}

/* Replacing a file */

#ifdef FACE_POSIX

static face_word face_identity_of(const char *name) {
  static struct face_key {
    dev_t device;
    ino_t node;
  } key;
  static face_buffer keys;
  struct stat status;
  if (stat(name, &status) != 0) return 0;
  size_t count = keys.size / sizeof key;
  for (size_t i = 0; i < count; i++) {
    memcpy(&key, keys.bytes + i * sizeof key, sizeof key);
    if (key.device == status.st_dev && key.node == status.st_ino) return (face_word)i + 1;
  }
  key.device = status.st_dev, key.node = status.st_ino;
  return face_append(&keys, &key, sizeof key) ? (face_word)count + 1 : 0;
}

static int face_is_folder(const char *name) {
  struct stat status;
  return stat(name, &status) == 0 && S_ISDIR(status.st_mode);
}

/* A device or a pipe has no contents to lose, and must stay what it is. */
static int face_is_written_in_place(const char *name) {
  struct stat status;
  return stat(name, &status) == 0 && !S_ISREG(status.st_mode);
}

static int face_follow_links(face_buffer *path) {
  char link[4096];
  for (int i = 0; i < FACE_MOST_LINKS; i++) {
    ssize_t size = readlink(path->bytes, link, sizeof link);
    if (size <= 0) return 0;
    const char *slash = strrchr(path->bytes, '/');
    path->size = link[0] == '/' || !slash ? 0 : (size_t)(slash - path->bytes) + 1;
    if (!face_append(path, link, (size_t)size)) return ENOMEM;
  }
  return ELOOP;
}

/* Gives a new file the permissions of the old, and sends it to the disk, which may only now be found full. */
static int face_settle_file(FILE *new_file, const char *old_name) {
  struct stat old;
  return (stat(old_name, &old) != 0 || fchmod(fileno(new_file), old.st_mode & 07777) == 0) &&
         fsync(fileno(new_file)) == 0;
}

#else

static face_word face_identity_of(const char *name) { return (void)name, 0; }
static int face_is_folder(const char *name) { return (void)name, 0; }
static int face_is_written_in_place(const char *name) { return strncmp(name, "/dev/", strlen("/dev/")) == 0; }
static int face_follow_links(face_buffer *path) { return (void)path, 0; }
static int face_settle_file(FILE *file, const char *old_name) { return (void)file, (void)old_name, 1; }

#endif

static int face_fill(FILE *stream, const face_buffer *draft) {
  if (draft->size > 0 && fwrite(draft->bytes, 1, draft->size, stream) != draft->size) return 0;
  return fflush(stream) == 0;
}

/* Makes a file that did not exist in the folder of `target`, and leaves its name in `name`. */
static FILE *face_create_beside(const char *target, face_buffer *name) {
  const char *slash = strrchr(target, '/');
  for (unsigned attempt = 0;; attempt++) {
    char own[32];
    name->size = 0;
    errno = ENOMEM;
    if (!face_append(name, target, slash ? (size_t)(slash - target) + 1 : 0) ||
        !face_append(name, own, (size_t)sprintf(own, ".face-draft-%u", attempt)))
      return NULL;
    FILE *stream = fopen(name->bytes, "wbx");
    if (stream || errno != EEXIST) return stream;
  }
}

/* Writes a draft beside `target`, then renames it. Without a draft it only tries whether it could. */
static int face_replace(const char *target, const face_buffer *draft) {
  FILE *stream = fopen(target, "r+b"); /* Renaming would replace even a file that is protected. */
  if (!stream && errno != ENOENT) return errno;
  if (stream) fclose(stream);
  face_buffer name = {0};
  stream = face_create_beside(target, &name);
  int is_whole = stream && (!draft || (face_fill(stream, draft) && face_settle_file(stream, target)));
  int error = is_whole ? 0 : errno;
  if (stream && fclose(stream) != 0 && !error) error = errno;
  if (draft && !error && rename(name.bytes, target) != 0) error = errno;
  if (stream && (error || !draft)) remove(name.bytes);
  free(name.bytes);
  return error;
}

static face_word face_put_in_place(face_context *c, const char *name, const face_buffer *draft) {
  int is_output = !strcmp(name, "/dev/stdout") || !strcmp(name, "/dev/fd/1"), error = 0;
  if (face_is_folder(name)) return face_fail(EISDIR);
  if (is_output || !strcmp(name, "/dev/stderr") || !strcmp(name, "/dev/fd/2")) {
    if (draft) face_put_text(c, is_output ? FACE_OUTPUT : FACE_ERRORS, draft->bytes, draft->size);
  } else if (!face_is_written_in_place(name)) {
    face_buffer target = {0};
    error = face_append(&target, name, strlen(name)) ? face_follow_links(&target) : ENOMEM;
    if (!error) error = face_replace(target.bytes, draft);
    free(target.bytes);
  } else if (draft) {
    FILE *stream = fopen(name, "wb");
    if (!stream || !face_fill(stream, draft)) error = errno;
    if (stream) fclose(stream);
  }
  return error == ENOENT ? face_refuse("its folder does not exist") : error ? face_fail(error) : 0;
}

/* Open files */

FACE_PRIVATE void code_machine_discard(face_context *c, face_word number) {
  face_file *file = &face_files.open[number - 1];
  (void)c;
  free(file->name);
  free(file->draft.bytes);
  face_close_reader(&file->reader);
  memset(file, 0, sizeof *file);
}

static face_word face_prepare(face_context *c, face_file *file, int is_text) {
  if (file->is_draft) return face_put_in_place(c, file->name, NULL);
  int error = face_is_folder(file->name) ? EISDIR : face_open_reader(&file->reader, file->name, is_text);
  return error ? face_fail(error) : 0;
}

static face_word face_open(face_context *c, face_word first, face_word count, int is_draft, int is_text) {
  face_word number = 1;
  while (number <= FACE_MOST_FILES && face_files.open[number - 1].name) number++;
  if (number > FACE_MOST_FILES) return face_refuse("1000 files are open already");
  if (count == 0) return face_refuse("the name is empty");
  face_flush(c); /* Opening a pipe waits. */
  face_file *file = &face_files.open[number - 1];
  face_buffer name = {0};
  int is_whole = face_append_words(c, &name, first, count);
  file->name = name.bytes;
  file->is_draft = is_draft;
  face_word answer = !is_whole                         ? face_fail(ENOMEM)
                     : strlen(name.bytes) != name.size ? face_refuse("the name holds a NUL")
                                                       : face_prepare(c, file, is_text);
  if (answer < 0) code_machine_discard(c, number);
  else file->identity = face_identity_of(file->name);
  return answer < 0 ? answer : number;
}

FACE_PRIVATE face_word code_machine_open_text(face_context *c, face_word first, face_word count) {
  return face_open(c, first, count, 0, 1);
}

FACE_PRIVATE face_word code_machine_open_bytes(face_context *c, face_word first, face_word count) {
  return face_open(c, first, count, 0, 0);
}

FACE_PRIVATE face_word code_machine_create(face_context *c, face_word first, face_word count) {
  return face_open(c, first, count, 1, 0);
}

FACE_PRIVATE face_word code_machine_read_file(face_context *c, face_word first, face_word count,
                                              face_word number) {
  face_flush(c);
  size_t room = count < FACE_BLOCK ? (size_t)count : FACE_BLOCK;
  long size = face_read(&face_files.open[number - 1].reader, c->pending, room);
  for (long i = 0; i < size; i++) face_store(c, first + (face_word)i, c->pending[i]);
  return size < 0 ? face_fail(errno) : (face_word)size;
}

FACE_PRIVATE face_word code_machine_write_file(face_context *c, face_word first, face_word count,
                                               face_word number) {
  if (face_append_words(c, &face_files.open[number - 1].draft, first, count)) return 0;
  code_machine_discard(c, number);
  return face_fail(ENOMEM);
}

FACE_PRIVATE face_word code_machine_close(face_context *c, face_word number) {
  face_file *file = &face_files.open[number - 1];
  face_flush(c);
  face_word answer = file->is_draft ? face_put_in_place(c, file->name, &file->draft) : 0;
  code_machine_discard(c, number);
  return answer;
}

FACE_PRIVATE face_word code_machine_identity(face_context *c, face_word number) {
  return number == 0 ? face_identity_of(c->host->input_name) : face_files.open[number - 1].identity;
}

FACE_PRIVATE face_word code_machine_select_output(face_context *c, face_word number) {
  face_flush(c);
  c->host->draft = number == 0 ? NULL : &face_files.open[number - 1].draft;
  return 0;
}

FACE_PRIVATE face_word code_machine_select_input(face_context *c, face_word argument) {
  struct face_host *host = c->host;
  host->input_name = host->arguments[argument - 1];
  host->input_has_ended = 0;
  c->name_byte = 0;
  face_flush(c);
  face_close_reader(&host->input);
  int error = face_is_folder(host->input_name) ? EISDIR : face_open_reader(&host->input, host->input_name, 1);
  return error ? face_fail(error) : 0;
}

FACE_PRIVATE face_word code_machine_argument_byte(face_context *c) {
  return face_next_byte(c->host->arguments[c->next_argument], &c->next_argument, &c->argument_byte);
}

FACE_PRIVATE face_word code_machine_reason_byte(face_context *c) {
  (void)c;
  return face_files.reason && *face_files.reason ? (unsigned char)*face_files.reason++ : 0;
}
