/* The scanner of the second peer, which holds all its input in memory and does not check UTF-8. */
#include <stdio.h>
#include <stdlib.h>
#include "json_lemon.c"
#include "json_lemon.h"

static unsigned char *whole_input(void) {
  unsigned char *bytes = NULL;
  size_t size = 0;
  for (size_t room = 1 << 20; bytes = realloc(bytes, room + 1), 1; room *= 2)
    if ((size += fread(bytes + size, 1, room - size, stdin)) < room) break;
  bytes[size] = 0;
  return bytes;
}

int main(void) {
  const unsigned char *at = whole_input(), *fallback;
  void *parser = ParseAlloc(malloc);
  for (int token = -1; token != 0; Parse(parser, token, 0)) {
  next:
    /*!re2c
      re2c:yyfill:enable = 0;
      re2c:define:YYCTYPE = "unsigned char";
      re2c:define:YYCURSOR = at;
      re2c:define:YYMARKER = fallback;
      digits = [0-9]+;
      escape = "\\" ([/\\"bfnrt] | "u" [0-9A-Fa-f]{4});

      ["] ([^\x00-\x1f\\"] | escape)* ["]                              { token = TEXT; continue; }
      "-"? ("0" | [1-9] digits?) ("." digits)? ([Ee] [-+]? digits)?    { token = SCALAR; continue; }
      "null" | "false" | "true"                                        { token = SCALAR; continue; }
      ","        { token = COMMA; continue; }
      ":"        { token = COLON; continue; }
      "["        { token = BRACKET; continue; }
      "]"        { token = END_BRACKET; continue; }
      "{"        { token = BRACE; continue; }
      "}"        { token = END_BRACE; continue; }
      [\n\r\t ]+ { goto next; }
      "\x00"     { token = 0; continue; }
      *          { return 1; }
    */
  }
  printf("%lu\n", count);
}
