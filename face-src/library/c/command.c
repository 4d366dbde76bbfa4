/* The program as a command. An argument that starts with `-` is an option, and another names its input. */

/* How much of C's stack a program may use if it gets no thread of its own. */
#ifndef FACE_STACK_BYTES
#ifdef FACE_POSIX
#define FACE_STACK_BYTES (6 << 20)
#else
#define FACE_STACK_BYTES (512 << 10)
#endif
#endif

enum { FACE_WRONG_USAGE = 2 };

struct face_host {
  char **arguments; /* ends with NULL */
  const char *input_name;
  face_reader input;
  int input_has_ended;
  face_buffer *draft; /* takes the output, if a file has been chosen for it */
  size_t stack;
};

/* Called through a pointer that the compiler cannot see through, `exit` keeps the address sanitizer quiet. */
FACE_FINAL void face_host_stop(face_context *c, int status) {
  (void)c;
#ifdef FACE_SANITIZED
  static void (*volatile leave)(int) = exit;
  leave(status);
#else
  exit(status);
#endif
}

FACE_FINAL void face_give_up(const char *action, const char *name, int error) {
  fprintf(stderr, "error: cannot %s %s: %s\n", action, name, strerror(error));
  face_host_stop(NULL, 1);
}

static void face_host_write(face_context *c, int stream, const unsigned char *bytes, size_t size) {
  if (stream == FACE_OUTPUT && c->host->draft) {
    if (!face_append(c->host->draft, bytes, size)) face_give_up("write", "the output", ENOMEM);
    return;
  }
  FILE *file = stream == FACE_OUTPUT ? stdout : stderr;
  if ((fwrite(bytes, 1, size, file) == size && fflush(file) == 0) || stream == FACE_ERRORS) return;
#ifdef FACE_POSIX
  if (errno == EPIPE) face_host_stop(c, 0); /* The reader has all that it wants. */
#endif
  face_give_up("write", "the output", errno);
}

static size_t face_host_read(face_context *c, unsigned char *bytes, size_t room) {
  long size = c->host->input_has_ended ? 0 : face_read(&c->host->input, bytes, room);
  if (size < 0) face_give_up("read", "the input", errno);
  c->host->input_has_ended = size == 0 && room > 0;
  return (size_t)size;
}

static const char *face_host_option(face_context *c, size_t index) {
  for (char **argument = c->host->arguments; *argument; argument++)
    if (**argument == '-' && index-- == 0) return *argument;
  return NULL;
}

static const char *face_host_input_name(face_context *c) { return c->host->input_name; }

static int face_host_input_kind(face_context *c) {
  if (c->host->input.stream != stdin) return FACE_WHOLE_INPUT;
#ifdef FACE_POSIX
  struct stat status;
  if (isatty(STDIN_FILENO)) return FACE_TERMINAL_INPUT;
  if (fstat(STDIN_FILENO, &status) == 0 && S_ISREG(status.st_mode)) return FACE_WHOLE_INPUT;
#endif
  return FACE_PIPED_INPUT;
}

static void face_host_fault(face_context *c, const face_site *site, const char *cause) {
  (void)c, (void)site, (void)cause;
}

static void face_open_named_input(struct face_host *host) {
  const char *name = NULL;
  for (char **argument = host->arguments; *argument; argument++) {
    if (**argument == '-') continue;
    if (name) {
      fprintf(stderr, "error: a program reads one source text, not both %s and %s\n", name, *argument);
      exit(FACE_WRONG_USAGE);
    }
    name = *argument;
  }
  if (!name) return;
  int error = face_open_reader(&host->input, name, 1);
  if (error) face_give_up("read", name, error);
  host->input_name = name;
}

static void *face_start(void *given) {
  struct face_host *host = given;
  face_context *c = face_new_context(host, (size_t)face_program()->wanted_words);
  if (c) face_run_program(c, host->stack);
  fputs("error: memory exhausted: there is too little for the program's data\n", stderr);
  exit(1);
  return NULL;
}

/* Recursion may go millions of calls deep, which only a thread's stack allows. Returns if none can be had. */
static void face_start_in_thread(struct face_host *host) {
#ifdef FACE_THREAD
  enum { reserve = 1 << 20 };
  pthread_attr_t attributes;
  pthread_t thread;
  if (pthread_attr_init(&attributes) != 0) return;
  for (host->stack = sizeof(void *) << 26; host->stack > FACE_STACK_BYTES; host->stack /= 2)
    if (pthread_attr_setstacksize(&attributes, host->stack + reserve) == 0 &&
        pthread_create(&thread, &attributes, face_start, host) == 0)
      pthread_join(thread, NULL);
#endif
  host->stack = FACE_STACK_BYTES;
}

int main(int count, char **arguments) {
  static struct face_host host;
#ifdef FACE_POSIX
  signal(SIGPIPE, SIG_IGN);
#endif
  host.arguments = arguments + (count > 0);
  host.input_name = "";
  host.input.stream = stdin;
  if (!face_program()->sorts_arguments) face_open_named_input(&host);
  face_start_in_thread(&host);
  face_start(&host);
  return 1;
}
