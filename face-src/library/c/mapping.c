/* A long input that is a file is not read: its pages are mapped where its bytes belong, and dropped once the
 * parser is past them. Whatever asks for such a page again gets it back from the file, so all of the text is
 * still there, and memory does not grow with it. */

#if FACE_BYTE_TEXTS && defined FACE_POSIX
#define FACE_MAPS_INPUT
#include <fcntl.h>
#include <sys/mman.h>

/* A stretch is a whole number of pages on any machine. */
enum { FACE_STRETCH = FACE_BYTES_SLACK };
enum { FACE_SHORTEST_MAPPED = 4 * FACE_STRETCH, FACE_KEPT = 2 * FACE_STRETCH };

/* A command has one context. The first `dropped` of the `size` bytes from `first` on have been dropped. */
static struct {
  int was_tried, file;
  face_word first, size, dropped;
} face_mapping;

static void face_lose_input(int signal_number) {
  static const char message[] = "error: cannot read the input: it was cut short while the program ran\n";
  (void)signal_number;
  (void)!write(STDERR_FILENO, message, sizeof message - 1);
  _exit(1);
}

static void face_map_at(void *place, size_t size, int file, off_t offset) {
  if (mmap(place, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_FIXED, file, offset) == MAP_FAILED)
    face_give_up("read", "the input", errno);
}

static int face_can_map(int file) {
  void *trial = mmap(NULL, FACE_STRETCH, PROT_READ | PROT_WRITE, MAP_PRIVATE, file, 0);
  return trial != MAP_FAILED && munmap(trial, FACE_STRETCH) == 0;
}

static size_t face_gap_before_stretch(const void *place) {
  return (size_t)(-(uintptr_t)place % FACE_STRETCH);
}

/* A NUL in the text stands for the word at its address, so those words must be 0, yet cost no memory. */
static int face_clear_words(face_word *words, size_t count) {
  unsigned char *start = (unsigned char *)words;
  size_t size = count * sizeof *words, head = face_gap_before_stretch(start);
  size_t tail = (size - head) % FACE_STRETCH;
  int zeros = open("/dev/zero", O_RDONLY), can = zeros >= 0 && face_can_map(zeros);
  if (can) {
    face_map_at(start + head, size - head - tail, zeros, 0);
    for (size_t i = 0; i < head / sizeof *words; i++)
      if (words[i] != 0) words[i] = 0;
    for (size_t i = count - tail / sizeof *words; i < count; i++)
      if (words[i] != 0) words[i] = 0;
  }
  if (zeros >= 0) close(zeros);
  return can;
}

/* Gives how many bytes of the input now lie from `first` on; the rest is to be read. Only the first block can
 * be mapped, since `bytes` can move to the start of a page only while it holds nothing. */
FACE_PRIVATE face_word face_map_input(face_context *c, face_word first, face_word room) {
  FILE *stream = c->host->input.stream;
  struct stat status;
  if (face_mapping.was_tried) return 0;
  face_mapping.was_tried = 1;
  if (!stream) return 0;
  int file = fileno(stream);
  if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size >= room) return 0;
  if (status.st_size < FACE_SHORTEST_MAPPED) return 0;
  if ((stream == stdin ? lseek(file, 0, SEEK_CUR) : ftell(stream)) != 0) return 0;
  face_word size = (face_word)(status.st_size - status.st_size % FACE_STRETCH);
  if (!face_can_map(file) || !face_clear_words(c->words + first, (size_t)size)) return 0;
  if ((face_mapping.file = dup(file)) < 0) return 0;
  if (stream == stdin ? lseek(file, size, SEEK_SET) < 0 : fseek(stream, size, SEEK_SET) != 0)
    face_give_up("read", "the input", errno);
  signal(SIGBUS, face_lose_input);
  c->bytes += face_gap_before_stretch(c->bytes + first);
  face_map_at(c->bytes + first, (size_t)size, file, 0);
  face_mapping.first = first;
  return face_mapping.size = size;
}

/* Mapping pages anew drops them. Each is dropped once at most, so going back to old text stays cheap. */
FACE_PRIVATE void face_drop_text_before(face_context *c, face_word at) {
  face_word passed = at - face_mapping.first - FACE_KEPT, from = face_mapping.dropped;
  if (passed > face_mapping.size || passed < from + FACE_STRETCH) return;
  face_mapping.dropped = passed - passed % FACE_STRETCH;
  size_t size = (size_t)(face_mapping.dropped - from);
  face_map_at(c->bytes + face_mapping.first + from, size, face_mapping.file, from);
}
#endif
