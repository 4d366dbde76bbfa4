//! What FACE 0 programs do.

use super::{Folder, assert_all_fail, assert_fails, output, run};

fn value(expression: &str) -> String {
    output(run(&format!("rep x, y; (y := {expression}; write(y))")))
}

#[test]
fn expressions_go_from_left_to_right() {
    for (expression, wanted) in [
        ("10 - 3 - 2", "5"),
        ("+1 + +2", "3"),
        ("3 > 2 > 1", "0"),
        ("1 + 1 = 2", "1"),
        ("(x := 1; x + (x := 5; x))", "6"),
        ("0 : 1, 0 : 2, 3", "3"),
        ("nil", "-2147483647"),
        ("'ab' + ''", "24930"),
        ("'''' + '␣'", "71"),
        ("co a coco co 1 -- b\n", "1"),
    ] {
        assert_eq!(value(expression), wanted, "{expression}");
    }
}

#[test]
fn relations_give_one_or_zero() {
    let relations =
        [("<", "100"), ("=", "010"), (">", "001"), ("<= ≤", "110"), (">= ≥", "011"), ("/= ≠", "101")];
    for (signs, wanted) in relations {
        for sign in signs.split(' ') {
            assert_eq!([1, 2, 3].map(|left| value(&format!("{left} {sign} 2"))).concat(), wanted, "{sign}");
        }
    }
}

#[test]
fn reps_and_rows_are_the_callers_cells() {
    let program = "
        proc set = (rep pcell; elt pvalue; rangée rep prow) (pcell := pcell + 1; prow[pvalue] := pvalue);
        proc elt second = (row elt prow) prow[2];
        (rep pa = r[1]; row (3) rep ps = r; pa := 2; set(pa; pa; ps); x := second(r); write(pa; x; y))
        rep x, y; row (3) rep r;";
    assert_eq!(output(run(program)), "320");
}

#[test]
fn an_index_is_evaluated_before_the_right_side_and_an_alias_once() {
    let program = "rep i; row (2) rep r;
        (i := 1; (rep pa = r[i]; r[i] := (i := 2; 7); write(pa); (rep pa = r[i]; write(pa)); write(pa)))";
    assert_eq!(output(run(program)), "707");
}

#[test]
fn tail_calls_take_no_stack() {
    let program = "rep n, total;
        proc count = (elt pn; rep ptotal) pn = 0 : (), (ptotal := ptotal + 1; n := pn - 1; count(n; ptotal));
        proc swap = (elt pa, pb) n : (n := n - 1; swap(pb; pa)), write(pa; pb);
        (n := 5000000; count(n; total); n := 3; swap(n; total))";
    assert_eq!(output(run(program)), "50000003");
}

#[test]
fn recursion_is_deep_and_ends_in_a_message() {
    let depth =
        "rep n; proc elt f = (elt pn) pn : 1 + (n := pn - 1; f(n)), 0; (n := 50000; n := f(n); write(n))";
    assert_eq!(output(run(depth)), "50000");
    assert_all_fail(&[
        ("proc elt f = () 1 + f(); (f() : (), ())", "a.face:1:21: error: stack exhausted"),
        ("row (1) rep r; row proc g; g[1] = (0, 0) appl(r; g); (r[1] := 1; appl(r; g))", "stack exhausted"),
        ("row (1) rep r; row proc g; g[1] = (0, 999) appl(r; g); (r[1] := 1; appl(r; g))", "too many cells"),
    ]);
}

#[test]
fn entries_share_a_stack() {
    let program = "row (9) rep r, inner; row (7) proc g, h;
        g[3] = (1, 0) write(p1; \" \");
        g[1] = (0, 2) (write(p1; p2; \" \"); p1 := 5; p2 := 3);
        g[2] = (2, 1) (appl(inner; h); p1 := p1 - p2);
        h[1] = g[1];
        (r[1] := 1; r[2] := 7; r[3] := 0 - 4; r[4] := 2; r[5] := 99; r[6] := 3; r[7] := 1; inner[1] := 1;
         appl(r; g))";
    assert_eq!(output(run(program)), "00 00 2 00 ");
}

#[test]
fn faults_are_located_and_keep_the_output() {
    let outcome = run("row (3) rep r;\n(write(1); r[4] := 0)");
    assert_eq!(outcome.output, b"1");
    assert_fails(outcome, "a.face:2:12: error: index 4 is out of bounds 1 .. 3");
    assert_all_fail(&[
        ("row (3) rep r; (r[0] := 0)", "out of bounds"),
        ("rep x; (x := 2147483647 + 1)", "1:25: error: overflow"),
        ("rep x; (x := nil - 1)", "overflow"),
        ("rep x; (x := times(65536; 32768))", "overflow"),
        ("rep x; (x := quotient(1; 0))", "division by zero"),
        ("row (3) rep r; (row (2) rep pr = r)", "sizes disagree"),
        ("row (3) rep r; (row rep pr = slice(r; 2; 4))", "out of bounds"),
        ("row (3) rep r; (row rep pr = slice(r; 3; 1))", "out of bounds"),
        ("(row rep pr = spelling(1))", "out of bounds"),
        ("(write_to(16))", "drafts are numbered"),
        ("(exit(256))", "a status is"),
        ("row (1) rep r; row proc g; g[1] = (1, 1) (); (r[1] := 1; appl(r; g))", "too few cells"),
    ]);
}

#[test]
fn texts_are_interned() {
    let program = r#"rep a, b, c; (a := intern("x"; 12); b := intern("é"); c := intern("x1"; "2");
        (row rep pword = spelling(c), ppart = slice(pword; 2; 3); write(a; b; c; pword; ppart));
        a := length("é"); write(a; "\t\"\\\n"))"#;
    assert_eq!(output(run(program)), "121x12122\t\"\\\n");
}

#[test]
fn drafts_reach_the_output_only_when_written() {
    let program = r#"(write_to(1); write("b"); write_to(2); write("lost"); drop_draft(2); write_byte('c');
        write_to(3); write("unseen"); write_to(0); write("a"); write_draft(1); write_draft(2); write_draft(1))"#;
    assert_eq!(output(run(program)), "abc");
}

#[test]
fn an_error_goes_on_and_exit_stops() {
    let outcome = run(r#"rep n; (error("a"; 1); error("b"); n := error_count(); write(n))"#);
    assert_eq!(outcome.output, b"2");
    assert_fails(outcome, "<stdin>:1:1: error: a1\n<stdin>:1:1: error: b\n");
    let outcome = run("(write(1); exit(3); write(2))");
    assert_eq!((outcome.status, &outcome.output[..]), (3, &b"1"[..]));
}

#[test]
fn a_declaration_hides_a_standard_procedure() {
    assert_eq!(output(run("rep x; proc elt length = () 4; (x := length(); write(x))")), "4");
}

#[test]
fn a_folder_is_read_in_the_order_of_its_paths() {
    let files =
        [("z.face", "\u{feff}(f())\r\n"), ("a/b.face", "proc f = () write(x);"), ("c.face", "rep x;")];
    assert_eq!(output(Folder::with(&files).run("")), "0");
    assert_fails(Folder::with(&[("notes.txt", "")]).run(""), "no .face file");
    assert_fails(
        Folder::with(&[("a.face", "()"), ("a.grammar", ""), ("b.grammar", "")]).run(""),
        "more than one",
    );
}
