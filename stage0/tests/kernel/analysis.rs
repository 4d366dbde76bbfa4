//! Grammar files and `analyse`.

use super::{Folder, assert_fails, output};
use face0::Outcome;

pub const SUMS: &str = r"grammar
    option caseless;
    skip blank = '[ \n]+|#.*';
    token number = '[0-9]+(\.[0-9]*)?' /literal;
    token name = '([a-z]|é)+' /word;
    lines : items /start;
    items : | items, 'show', sum, ';' /show | items, name, ';';
    sum : atom | sum, '+', atom /add | sum, '+', '+', atom /2;
    atom : number | '(', sum, ')';
";

/// Writes the text of each labelled rule.
pub const SHOW: &str = r#"row (400000) rep rules; row proc g; rep n;
    g[literal] = (0, 0) (row rep ptext = text(); write("["; ptext; "]"));
    g[add] = g[literal];
    g[2] = (0, 0) write("twice");
    g[show] = (0, 0) (n := line(); write(n; " "));
    g[word] = (0, 0) (n := rank() - 1; visit(n); error("before a word"));
    (analyse(start; rules); appl(rules; g))
"#;

fn analyse(grammar: &str, program: &str, input: &str) -> Outcome {
    Folder::with(&[("a.grammar", grammar), ("a.face", program)]).run(input)
}

/// The first numbers of the postfix row; the axiom has number 1.
fn postfix(rules: &str, input: &str) -> Outcome {
    let program = "row (6) rep r; (r[6] := 9; analyse(1; r);
        (rep pa = r[1], pb = r[2], pc = r[3], pd = r[4], pe = r[5], pf = r[6]; write(pa; pb; pc; pd; pe; pf)))";
    analyse(&format!("grammar {rules}"), program, input)
}

#[test]
fn left_recursion_and_common_beginnings_keep_the_postfix_order() {
    let outcome = analyse(SUMS, SHOW, "SHOW 1 + (2 + 3.5) + 4; # no\nshow 1 ++ 2;");
    assert_eq!(output(outcome), "[1][2][3.5][2 + 3.5][1 + (2 + 3.5)][4][1 + (2 + 3.5) + 4]1 [1][2]twice1 ");
}

#[test]
fn the_thesis_notation_is_read_and_the_rest_of_the_row_is_cleared() {
    assert_eq!(output(postfix("e : e, '+', t /1/ t //; t : 'a' /2/ 'b' /3;", "a+b")), "231000");
}

#[test]
fn an_empty_rule_marks_a_point_and_the_next_terminal_chooses_it() {
    let rules = "s : 'x', m, 'a' /1 | 'x', n, 'b' /1; m : /2; n : /3;";
    assert_eq!(output(postfix(rules, "xa")), "210000");
    assert_eq!(output(postfix(rules, "xb")), "310000");
}

#[test]
fn the_longest_match_wins_then_a_terminal_then_the_first_token() {
    let rules =
        "skip b = ' ' /5; token t = '[a-z]+' /2; token u = 'i+' /3; s : /1 | s, t | s, u | s, 'if' /4;";
    assert_eq!(output(postfix(rules, "ii if ifs")), "125452");
}

#[test]
fn a_syntax_error_says_what_could_come_next() {
    let wanted = "<stdin>:2:8: error: syntax error: found ')', expected ';' '+'\n  show 1 ) ;\n         ^\n";
    assert_eq!(analyse(SUMS, SHOW, "é;\nshow 1 ) ;").messages, wanted);
    assert_fails(analyse(SUMS, SHOW, "show (1"), "found the end of the text, expected '+' ')'");
    assert_fails(analyse(SUMS, SHOW, "a; 1"), "found number, expected name 'show' the end of the text");
    assert_fails(analyse(SUMS, SHOW, "é ?"), "<stdin>:1:3: error: syntax error: no word starts here");
    assert_fails(postfix("s : /1 | s, 'a' /2;", "aaaaaa"), "too long for its row");
    assert_fails(postfix("s : 'a' /2;", "a"), "no grammar rule has number 1");
}

#[test]
fn an_error_is_placed_at_the_visited_rule() {
    assert_fails(analyse(SUMS, SHOW, "\n show 1;\nx;"), "<stdin>:2:2: error: before a word");
}

#[test]
fn parts_have_their_own_names_and_lines() {
    let rules = r"option parts; skip b = '\n|@@.*'; s : 'a' /1;";
    assert_fails(postfix(rules, "@@file one\n\n@@file two words\na\n\na"), "two words:3:1: error");
}

#[test]
fn deep_nesting_and_long_tokens_are_read() {
    let nested = format!("show {}1{};", "(".repeat(100_000), ")".repeat(100_000));
    assert_eq!(output(analyse(SUMS, SHOW, &nested)), "[1]1 ");
    assert_eq!(output(analyse(SUMS, SHOW, &format!("show {};", "1".repeat(8 << 20)))).len(), (8 << 20) + 4);
}

#[test]
fn a_bad_grammar_is_refused() {
    for (rules, message) in [
        ("s : a /1 | b; a : 'x'; b : 'x', 'y';", "one symbol ahead cannot choose an alternative on 'x'"),
        ("s : /1 | ;", "that reads nothing more"),
        ("s : s /1 | 'a';", "that reads nothing more"),
        ("s : t, 'a' /1 | 'b'; t : s, 'c';", "one symbol ahead cannot choose"),
        ("s : t /1;", "a.grammar:1:13: error: `t` has no rule"),
        ("s : /1; s : 'a';", "two rules have this left side"),
        ("token t = 'a'; t : /1;", "a token cannot have a rule"),
        ("token t = 'a'; skip t = 'b';", "declared twice"),
        ("s : /1; token t = 'a';", "come before the rules"),
        ("option fast;", "unknown option"),
        ("s : /plus;", "begin with p"),
        ("s : /999999;", "too large"),
        ("s : '' /1;", "expected a name or a terminal"),
        ("token t = '(a';", "unmatched `(`"),
        ("token t = 'a)';", "unmatched `)`"),
        ("token t = '[a';", "unfinished"),
        ("token t = '*';", "a repetition"),
        ("token t = '[é]';", "a class holds bytes"),
        (r"token t = '\xg';", "two digits"),
        (r"token t = '\d';", "unknown escape"),
    ] {
        assert_fails(postfix(rules, ""), message);
    }
}

#[test]
fn the_sample_of_the_manual_does_what_it_says() {
    let page = std::fs::read_to_string("../docs/kernel.md").unwrap();
    let blocks: Vec<_> = page.split("```face0").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    let translation = output(analyse(blocks[0], blocks[1], "1 + 20 + 3"));
    assert!(page.contains(&format!("`1 + 20 + 3` into `{translation}`")), "{translation}");
}
