/* Files to read. A text in UTF-16 or in Windows-1252 is turned into UTF-8, as by `face run`. */

/* The bytes come from `stream` if there is one, else from `decoded`. */
typedef struct {
  FILE *stream;
  face_buffer decoded;
  size_t next;
} face_reader;

enum { FACE_UNMARKED, FACE_MARKED_UTF_8, FACE_UTF_16_BIG, FACE_UTF_16_LITTLE };
enum { FACE_REPLACEMENT = 0xfffd, FACE_LONGEST_CHARACTER = 4, FACE_CONTROL_Z = 0x1a };

/* The size of the first character, or minus that of the bytes that fail to be one. */
static int face_character_size(const unsigned char *bytes, size_t size) {
  int lead = bytes[0], wanted = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  int low = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
  int high = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || lead > 0xf4) return -1;
  for (int i = 1; i < wanted; i++, low = 0x80, high = 0xbf)
    if ((size_t)i == size || bytes[i] < low || bytes[i] > high) return -i;
  return wanted;
}

/* UTF-16 without a mark. The tests are those of abstract-machine/src/encoding.rs. */

enum { FACE_SAMPLE = 4096 };

/* The first bytes of a file as `count` units. `high` is the index of a unit's high byte. */
typedef struct {
  const unsigned char *bytes;
  size_t size, count;
  int high;
} face_sample;

static unsigned face_block_at(face_sample sample, size_t i) { return sample.bytes[2 * i + sample.high]; }

static unsigned face_unit_at(face_sample sample, size_t i) {
  return face_block_at(sample, i) << 8 | sample.bytes[2 * i + 1 - sample.high];
}

static int face_is_foreign_control(unsigned point) {
  return point == 0 || point == 0x7f || (point < ' ' && !strchr("\t\n\f\r\x1a\x1b", (int)point));
}

static int face_is_mostly_latin(face_sample sample) {
  size_t high_zeros = 0, low_zeros = 0;
  for (size_t i = 0; i < sample.count; i++) {
    high_zeros += face_block_at(sample, i) == 0;
    low_zeros += (face_unit_at(sample, i) & 0xff) == 0;
  }
  return high_zeros * 2 > sample.count && low_zeros * 8 < high_zeros;
}

/* A full sample may end between the halves of a character. */
static int face_is_wide_text(face_sample sample) {
  for (size_t i = 0; i < sample.count; i++) {
    unsigned unit = face_unit_at(sample, i);
    if (face_is_foreign_control(unit) || unit >= 0xfffe || unit >> 10 == 0xdc00 >> 10) return 0;
    if (unit >> 10 != 0xd800 >> 10) continue;
    if (++i == sample.count) return sample.size == FACE_SAMPLE;
    if (face_unit_at(sample, i) >> 10 != 0xdc00 >> 10) return 0;
  }
  return 1;
}

/* UTF-16 in any script, taken a byte at a time, is full of controls and of what is not UTF-8. */
static int face_reads_badly_as_bytes(face_sample sample) {
  static const char unused_in_windows_1252[] = "\x81\x8d\x8f\x90\x9d";
  size_t controls = 0, strays = 0, unused = 0, steady = 0, line_feeds = 0, whole_line_feeds = 0;
  for (size_t at = 0; at < sample.size;) {
    int step = face_character_size(sample.bytes + at, sample.size - at);
    controls += face_is_foreign_control(sample.bytes[at]);
    line_feeds += sample.bytes[at] == '\n';
    for (int i = 0; i < -step; i++, strays++)
      unused += strchr(unused_in_windows_1252, sample.bytes[at + (size_t)i]) != NULL;
    at += (size_t)abs(step);
  }
  for (size_t i = 0; i < sample.count; i++) {
    unsigned block = face_block_at(sample, i);
    int is_alphabet = (block > 0 && block < ' ') || block == '0';
    steady += i > 0 && is_alphabet && block == face_block_at(sample, i - 1);
    whole_line_feeds += face_unit_at(sample, i) == '\n';
  }
  int is_alphabetic = steady > 0 && steady * 3 >= sample.count;
  int is_dense = (controls + strays) * 12 >= sample.size;
  int has_whole_lines = line_feeds > 0 && line_feeds == whole_line_feeds;
  return controls + unused > 0 && (is_alphabetic || (is_dense && (strays > 0 || has_whole_lines)));
}

/* Higher for the right order of bytes: blanks appear, neighbours share a block, and characters are common. */
static size_t face_regularity(face_sample sample) {
  size_t sum = 0;
  for (size_t i = 0; i < sample.count; i++) {
    unsigned unit = face_unit_at(sample, i);
    if (unit == '\n' || unit == '\r' || unit == ' ') sum += 8;
    else if (unit < 0x7f || unit >> 8 == 0x30) sum += 2;
    else sum += (unit >= 0x4e00 && unit < 0xa000) || (unit >= 0xac00 && unit < 0xd7a4) ||
                (unit >= 0xff00 && unit < 0xff60);
    if (i > 0 && face_block_at(sample, i) == face_block_at(sample, i - 1)) sum += 3;
  }
  return sum;
}

static int face_unmarked_encoding(const unsigned char *bytes, size_t size) {
  int best = FACE_UNMARKED;
  size_t best_regularity = 0;
  if (size % 2 == 1 && bytes[size - 1] != FACE_CONTROL_Z) return best;
  for (int high = 0; high < 2; high++) {
    face_sample sample = {bytes, size, size / 2, high};
    int fits = face_is_mostly_latin(sample) ||
               (face_is_wide_text(sample) && face_reads_badly_as_bytes(sample));
    if (fits && face_regularity(sample) >= best_regularity) {
      best = high ? FACE_UTF_16_LITTLE : FACE_UTF_16_BIG;
      best_regularity = face_regularity(sample);
    }
  }
  return best;
}

/* The encoding that the first bytes give away, and the size of its mark. */
static int face_evident_encoding(const unsigned char *bytes, size_t size, size_t *mark) {
  *mark = 3;
  if (size >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0) return FACE_MARKED_UTF_8;
  *mark = 2;
  if (size >= 2 && memcmp(bytes, "\xfe\xff", 2) == 0) return FACE_UTF_16_BIG;
  if (size >= 2 && memcmp(bytes, "\xff\xfe", 2) == 0) return FACE_UTF_16_LITTLE;
  *mark = 0;
  return face_unmarked_encoding(bytes, size < FACE_SAMPLE ? size : FACE_SAMPLE);
}

/* Decoding */

/* How many of the bytes are UTF-8. */
static size_t face_valid_size(const unsigned char *bytes, size_t size) {
  size_t at = 0;
  while (at < size) {
    uint64_t eight = UINT64_MAX;
    if (size - at >= sizeof eight) memcpy(&eight, bytes + at, sizeof eight);
    int is_ascii = (eight & 0x8080808080808080u) == 0;
    int step = is_ascii ? (int)sizeof eight : face_character_size(bytes + at, size - at);
    if (step < 0) break;
    at += (size_t)step;
  }
  return at;
}

static int face_append_character(face_buffer *text, uint32_t point) {
  unsigned char bytes[FACE_LONGEST_CHARACTER];
  size_t size = point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
  for (size_t i = size - 1; i > 0; i--, point >>= 6) bytes[i] = 0x80 | (point & 0x3f);
  bytes[0] = (unsigned char)(size == 1 ? point : (0xff00u >> size) | point);
  return face_append(text, bytes, size);
}

/* The character of UTF-16 at `*at`, which moves past it. `high` is the index of a unit's high byte. */
static uint32_t face_next_in_utf_16(const unsigned char *bytes, size_t size, size_t *at, int high) {
  uint32_t units[2] = {0, 0};
  size_t left = size - *at;
  for (size_t i = 0; i < 2 && 2 * i + 2 <= left; i++)
    units[i] = (uint32_t)bytes[*at + 2 * i + high] << 8 | bytes[*at + 2 * i + 1 - high];
  int opens_pair = units[0] >> 10 == 0xd800 >> 10, is_pair = opens_pair && units[1] >> 10 == 0xdc00 >> 10;
  *at += is_pair ? 4 : left < 2 || (opens_pair && left < 4) ? left : 2;
  if (is_pair) return 0x10000 + ((units[0] & 0x3ff) << 10 | (units[1] & 0x3ff));
  return left < 2 || units[0] >> 11 == 0xd800 >> 11 ? FACE_REPLACEMENT : units[0];
}

static uint32_t face_windows_character(unsigned char byte) {
  static const uint16_t from_128[] = {
      0x20ac, 0x81,   0x201a, 0x192,  0x201e, 0x2026, 0x2020, 0x2021, 0x2c6, 0x2030, 0x160,
      0x2039, 0x152,  0x8d,   0x17d,  0x8f,   0x90,   0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
      0x2013, 0x2014, 0x2dc,  0x2122, 0x161,  0x203a, 0x153,  0x9d,   0x17e, 0x178};
  return byte >= 0x80 && byte < 0xa0 ? from_128[byte - 0x80] : byte;
}

/* Whether bytes that are not all UTF-8 have parts that were meant as such. In Windows-1252, a letter with an
 * accent and closing punctuation can be valid UTF-8 by accident. */
static int face_has_deliberate_utf_8(const unsigned char *bytes, size_t size) {
  static const char after_a_letter[] = "\x85\x8a\x8e\x92\x93\x94\x96\x97\x99\x9a\x9e\xa0\xab\xae\xb2\xb3\xbb";
  for (size_t at = 0; at < size;) {
    int step = face_character_size(bytes + at, size - at);
    for (int i = 1; i < step; i++)
      if (bytes[at] <= 0xc3 || !strchr(after_a_letter, bytes[at + (size_t)i])) return 1;
    at += (size_t)abs(step);
  }
  return 0;
}

/* The first carriage return among `size` bytes that no line feed follows, or NULL. It reads one byte more. */
static unsigned char *face_lone_return(unsigned char *bytes, size_t size) {
  unsigned char *at = bytes;
  while ((at = memchr(at, '\r', size - (size_t)(at - bytes))) != NULL && at[1] == '\n') at++;
  return at;
}

/* A final control-Z is dropped, and a lone carriage return ends a line. */
static void face_tidy_line_ends(face_buffer *text) {
  unsigned char *bytes = (unsigned char *)text->bytes;
  size_t end = text->size;
  while (end > 0 && (bytes[end - 1] == '\r' || bytes[end - 1] == '\n')) end--;
  while (end > 0 && bytes[end - 1] == FACE_CONTROL_Z) text->size = --end;
  if (text->size == 0) return;
  bytes[text->size] = 0;
  for (unsigned char *at = bytes; (at = face_lone_return(at, text->size - (size_t)(at - bytes))) != NULL;)
    *at = '\n';
}

static int face_decode(face_buffer *text, const unsigned char *bytes, size_t size) {
  size_t at;
  int encoding = face_evident_encoding(bytes, size, &at), fits = 1;
  int is_wide = encoding == FACE_UTF_16_BIG || encoding == FACE_UTF_16_LITTLE;
  int high = encoding == FACE_UTF_16_LITTLE;
  int has_utf_8 = encoding == FACE_MARKED_UTF_8 || face_valid_size(bytes, size) == size ||
                  face_has_deliberate_utf_8(bytes, size);
  if (is_wide && size % 2 == 1 && bytes[size - 1] == FACE_CONTROL_Z) size--;
  while (at < size && fits) {
    size_t valid = !is_wide && has_utf_8 ? face_valid_size(bytes + at, size - at) : 0;
    if (valid > 0) fits = face_append(text, bytes + at, valid);
    else if (!is_wide) fits = face_append_character(text, face_windows_character(bytes[at++]));
    else fits = face_append_character(text, face_next_in_utf_16(bytes, size, &at, high));
    at += valid;
  }
  face_tidy_line_ends(text);
  return fits;
}

/* Reads a whole file to find out. `block` is room for FACE_BLOCK bytes. */
static int face_is_plain_utf_8(FILE *stream, unsigned char *block) {
  size_t size = fread(block, 1, FACE_BLOCK, stream), mark;
  if (face_evident_encoding(block, size, &mark) != FACE_UNMARKED) return 0;
  while (size > 0) {
    size_t rest = size - face_valid_size(block, size);
    if (rest >= FACE_LONGEST_CHARACTER || memchr(block, FACE_CONTROL_Z, size)) return 0;
    if (face_lone_return(block, size - 1)) return 0;
    if (rest == 0 && block[size - 1] == '\r') rest = 1;
    memmove(block, block + size - rest, rest);
    size = rest + fread(block + rest, 1, FACE_BLOCK - rest, stream);
    if (size == rest) return rest == 0 && !ferror(stream);
  }
  return !ferror(stream);
}

static void face_close_reader(face_reader *reader) {
  if (reader->stream && reader->stream != stdin) fclose(reader->stream);
  free(reader->decoded.bytes);
  memset(reader, 0, sizeof *reader);
}

/* Gives 0, or the number of an error. Plain UTF-8 is not held in memory. */
static int face_open_reader(face_reader *reader, const char *name, int is_text) {
  enum { largest_decoded = 1 << 28 };
  static unsigned char block[FACE_BLOCK];
  FILE *stream = fopen(name, "rb");
  memset(reader, 0, sizeof *reader);
  if (!stream) return errno;
  int can_rewind = fseek(stream, 0, SEEK_END) == 0 && ftell(stream) > 0;
  rewind(stream);
  int is_ready = !is_text || (can_rewind && face_is_plain_utf_8(stream, block)), error = 0;
  if (can_rewind) rewind(stream);
  if (is_ready) {
    reader->stream = stream;
    return 0;
  }
  face_buffer raw = {0};
  for (size_t size; !error && (size = fread(block, 1, FACE_BLOCK, stream)) > 0;)
    error = raw.size > largest_decoded ? EFBIG : face_append(&raw, block, size) ? 0 : ENOMEM;
  if (ferror(stream)) error = errno;
  if (!error && !face_decode(&reader->decoded, (unsigned char *)raw.bytes, raw.size)) error = ENOMEM;
  free(raw.bytes);
  fclose(stream);
  if (error) face_close_reader(reader);
  return error;
}

/* Gives the number of bytes read, or -1. It waits for one line at most. */
static long face_read(face_reader *reader, unsigned char *bytes, size_t room) {
  size_t size = 0;
  if (!reader->stream) {
    size = reader->decoded.size - reader->next < room ? reader->decoded.size - reader->next : room;
    if (size > 0) memcpy(bytes, reader->decoded.bytes + reader->next, size);
    reader->next += size;
    return (long)size;
  }
  if (reader->stream == stdin) {
#ifdef FACE_POSIX
    long got;
    while ((got = (long)read(STDIN_FILENO, bytes, room)) < 0 && errno == EINTR) continue;
    return got;
#else
    for (int byte = 0; size < room && byte != '\n' && (byte = getchar()) != EOF;)
      bytes[size++] = (unsigned char)byte;
#endif
  } else {
    size = fread(bytes, 1, room, reader->stream);
  }
  return ferror(reader->stream) ? -1 : (long)size;
}
