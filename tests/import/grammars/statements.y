/* A small language, written with as much of bison's syntax as fits. A stray } or %% here means nothing. */
%require "3.2"
%{
#include <stdio.h>
static const char *closer = "%}"; /* %} */
%}
%define api.pure full
%define parse.error verbose
%define api.token.prefix {TOK_}
%code requires { struct pair { int a, b; }; }
%code { static char brace = '}'; // }
}
%union value { int number; char *text; }
%destructor { free($$); } <text> <*> <>
%printer { fprintf(yyo, "{%d", $$); } <number>
%initial-action { @$.first_line = 1; };
%param {void *scanner} {int depth}
%locations
%left "||"
%token <text> NAME 300 "name" Name
       <number> NUMBER 0x200 _("number")
%token END 0 "end of file"
%token IF "if", THEN "then", ELSE "else", OR "||";
%nterm <number> expr
%type <number> Expr
%nonassoc '<'
%left '+' '-'
%precedence NEGATIVE
%right '^'
%start row
%%
unused.rule: NAME;
statement-list: %empty | statement-list[earlier] statement ;;
row: statement-list
statement /* no semicolon above */ [whole]
  : "name" '=' expr '\n' { puts("};"); }
  | IF expr THEN statement
  | "if" expr "then" statement ELSE statement
  | '{' <number>{ $$ = '{'; }[level] statement-list { } { } '}'
  | error '\n' { yyerrok; }
  ; | _private '\t'
%token LATE "late";
_private: LATE '\'' '\\' | "late" '"'
expr: expr "||" expr | expr '<' expr | expr '+' expr | expr '-' expr | expr '^' expr
    | '-' expr { $$ = -$2; } %prec NEGATIVE
    | Expr
Expr: NUMBER | Name { $$ = 0; } | '(' expr ')' { $$ = $expr; }
%%
int main(void) { return yyparse(); } /* %% */
