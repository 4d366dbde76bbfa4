/* The peer's scanner: the tokens of RFC 8259, without a check of UTF-8. */
%option 8bit never-interactive noinput nounput noyywrap
%{
#include "json.tab.h"
%}
DIGITS   [0-9]+
WHOLE    0|[1-9]{DIGITS}?
ESCAPE   \\([/\\"bfnrt]|u[[:xdigit:]]{4})
%%
\"([^\x00-\x1f\\"]|{ESCAPE})*\"                { return TEXT; }
"-"?({WHOLE})("."{DIGITS})?([Ee][-+]?{DIGITS})? { return SCALAR; }
"null"|"false"|"true"                          { return SCALAR; }
[,:{}\[\]]                                     { return *yytext; }
[\n\r\t ]+                                     { }
.                                              { return STRAY; }
