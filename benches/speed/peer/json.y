/* The peer's parser. Like examples/json, it prints the number of values on standard input. */
%code {
#include <stdio.h>
extern int yylex(void);
static unsigned long count;
static void yyerror(const char *why) { fprintf(stderr, "json: %s\n", why); }
}
%token TEXT SCALAR STRAY
%%
document : value { printf("%lu\n", count); };
value    : SCALAR { count++; } | TEXT { count++; } | array { count++; } | object { count++; };
array    : '[' ']' | '[' items ']';
items    : value | items ',' value;
object   : '{' '}' | '{' pairs '}';
pairs    : TEXT ':' value | pairs ',' TEXT ':' value;
%%
int main(void) { return yyparse() != 0; }
