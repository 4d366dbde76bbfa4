//! Reading flex files, and keeping flex's choice among their rules.

use crate::common::face_on;
use crate::{Checker, import};

/// Its rules 3, 4, 5 and 6 tell which tokens were found.
const GRAMMAR: &str =
    "%define api.token.prefix {T_}\n%token A B C\n%%\nall: | all one; one: A | B | C | '+';";

#[track_caller]
fn scans(scanner: &str, cases: &[(&str, &str)]) {
    let checker = Checker::new(&import(GRAMMAR, Some(scanner)));
    for (text, wanted) in cases {
        let token =
            |rule: &str| ["3", "4", "5", "6"].iter().position(|known| *known == rule).map(|i| &"ABC+"[i..=i]);
        let found = checker.rules(text).map(|rules| rules.split(' ').filter_map(token).collect::<String>());
        assert_eq!(found.as_deref().unwrap_or("refused"), *wanted, "{text:?} under\n{scanner}");
    }
}

#[test]
fn the_whole_layout_is_read() {
    let scanner = r#"/* A comment
%% in the first section */
%top{
  #include <stdio.h>
}
%{
int depth; /* { */
%}
  int indented;
%option noyywrap prefix="caseless"
%e 1200
%x INSIDE
%s LOOSE
DIGIT    [[:digit:]]
two-or-3 {DIGIT}{2,3}
%%
  int local;
{two-or-3}  {
    puts("} return T_B;"); /* return T_C; */
    return T_A;
}
"a b"|\"    |
x\x41\101   return yy::parser::make_B (loc);
<INSIDE>{
  "q"       return T_A;
  <<EOF>>   { yyterminate(); }
}
<LOOSE,INITIAL>{
  /* A comment */
  [a-f]{-}[aeiou]+  TOKEN(C);
}
<*>[-+]     return *yytext;
[ \n]
.           { yyerror("stray"); }
%%
int main() {
"#;
    let cases =
        [("12 345", "AA"), ("1", "refused"), ("a b\"xAA", "BBB"), ("bcd+f\n", "C+C"), ("e", "refused")];
    scans(scanner, &cases);
    scans(&scanner.replace('\n', "\r\n"), &[("12 b", "AC"), ("q", "refused"), ("-", "refused")]);
    import(GRAMMAR, Some(scanner)).says(["other start conditions (s.l, line 25)"]);
}

#[test]
fn the_earlier_rule_wins_a_tie() {
    let cases = [("if", "A"), ("do", "B"), ("ifs", "B"), ("x1", "C"), ("y1", "A"), ("zz", ""), ("0", "A")];
    let rules =
        "if return A;\nz+ ;\n[a-z]+ return B;\ndo return C;\nx[0-9] return C;\n[a-z]?[0-9] return A;\n";
    scans(&format!("%%\n{rules}"), &cases);
}

#[test]
fn a_token_that_no_rule_reads_stays_reserved() {
    let imported = import("%token ID GOTO %% s: ID", Some("%%\ngoto return GOTO;\n[a-z]+ return ID;\n"));
    Checker::new(&imported).accepts(&["got", "gotos"]).refuses(&["goto"]);
}

#[test]
fn no_pattern_takes_the_end_of_the_text() {
    let grammar = "%token END 0 %% s: | s 'a' ';' | s 'a' END";
    let imported = import(grammar, Some("%%\n#.* ;\n. return *yytext;\n"));
    Checker::new(&imported).accepts(&["a;a", "a#note"]).refuses(&["aa"]);
}

#[test]
fn case_can_be_ignored() {
    let rules = "%%\nif return A;\n(?-i:do) return B;\n[a-z]+ return C;\n";
    scans(&format!("%option caseless\n{rules}"), &[("If", "A"), ("do", "B"), ("DO", "C")]);
    scans("%%\n(?i:if) return A;\n(?x: a b /* c */ ) return B;\n(?s:c.) return C;\n", &[("iFabc\n", "ABC")]);
}

#[test]
fn anchors_and_short_contexts_are_kept() {
    let rules = "%%\n^a return A;\na$ return B;\na/[+] return B;\na return C;\n\\+ return '+';\n\\n ;\n";
    scans(rules, &[("aaa\naa+", "ACBAB+")]);
}

#[test]
fn bytes_beyond_ascii_stand_for_characters() {
    scans("%%\né+ return A;\n[a-z\\200-\\377]+ return B;\n'[^']*' return C;\n", &[("éé'ü'aß", "ACB")]);
    scans("%%\n[\\xc2-\\xdf][\\x80-\\xbf] return A;\n", &[("éü", "AA")]);
}

#[test]
fn what_cannot_be_taken_is_reported() {
    let scanner = "%x C\n%%\na return f();\nb/cd return A;\n\"/*\" BEGIN(C);\nc return x ? A : B;\n";
    let imported = import(GRAMMAR, Some(scanner));
    imported.says([
        "A, B, C",
        "context",
        "line 4",
        "one token (s.l, lines 3, 6)",
        "return nothing",
        "line 5",
    ]);
    face_on(&["run"], imported.text(), "AB").succeeds();
}

#[test]
fn a_fault_has_a_line_and_a_column() {
    let doubling: String = (0..30).map(|i| format!("D{i} {{D{0}}}{{D{0}}}\n", i + 1)).collect();
    for (scanner, message) in [
        ("D [0-9]\n", "error: the file ends before the `%%`"),
        ("%%\n{D} ;", "s.l:2:1: error: `D` is not defined"),
        ("D a{D}\n%%\n{D} ;", "s.l:1:4: error: `D` is defined by itself"),
        ("%%\na[b ;\n", "s.l:2:2: error: this `[` is not closed"),
        ("%%\n(a ;", "s.l:2:1: error: this `(` is not closed"),
        ("%%\n\"a ;", "s.l:2:1: error: this string is not closed"),
        ("%%\na { ;", "s.l:2:3: error: this `{` is not closed"),
        ("%%\na{3,1} ;", "s.l:2:2: error: this count is malformed"),
        ("%%\n[z-a] ;", "s.l:2:2: error: this range runs backwards"),
        ("%%\n[[:word:]] ;", "s.l:2:2: error: there is no class `word`"),
        ("%%\n<S>a ;", "s.l:2:2: error: this start condition is not declared"),
        ("%%\na |\n", "s.l:2:1: error: no rule follows"),
        (&format!("{doubling}D30 a\n%%\n{{D0}} ;"), "too large"),
    ] {
        assert_eq!(import(GRAMMAR, Some(scanner)).ends_with(1).says([message]).text(), "");
    }
}
