//! What is FACE but not FACE 0, and what is neither, is refused before anything runs.

use super::{Folder, assert_all_fail, assert_fails, output, run};

#[test]
fn no_grammar_in_the_program() {
    assert_all_fail(&[
        ("grammaire a : 'x' /1; ()", "holds no grammar"),
        ("token a = 'x'; ()", "holds no grammar"),
        ("row (9) rep r; row proc g; (anapplyse(1; r; g))", "`anapplyse` is not in FACE 0"),
    ]);
}

#[test]
fn decimal_integers_only() {
    for literal in ["$52", "§52", "@2a"] {
        assert_fails(run(&format!("rep x; (x := {literal})")), "decimal integers only");
    }
    assert_all_fail(&[
        ("rep x; (x := 2147483648)", "too large"),
        ("rep x; (x := 'abcde')", "at most 4 bytes"),
    ]);
}

#[test]
fn no_elements_or_initial_values_are_declared() {
    assert_all_fail(&[
        ("elt a = 1; ()", "no `elt` declarations"),
        ("row (1) elt a = (1); ()", "no `elt` declarations"),
        ("(elt pa = 1)", "no `elt` declarations"),
        ("rep a := 1; ()", "no initial values"),
        ("row (2) rep r := (1, 2); ()", "no initial values"),
        ("row rep r; ()", "needs a size"),
    ]);
}

#[test]
fn no_rep_results() {
    assert_all_fail(&[
        ("rep x; proc rep f = () x; ()", "no rep or row results"),
        ("rep x; proc row rep f = () x; ()", "no rep or row results"),
        ("rep x; ((x) := 1)", "cannot be assigned"),
        ("rep x; proc elt f = () x; (rep pa = f())", "expected a rep"),
    ]);
}

#[test]
fn no_code_and_no_later_additions() {
    assert_all_fail(&[
        ("code f = (); ()", "no `code`"),
        ("vector v; ()", "no `vector`"),
        ("private rep x; ()", "no `private`"),
        ("(if 1 then end)", "no `if`"),
        ("(while 0 do end)", "no `while`"),
        ("(for pi in 1 .. 2 do end)", "no `for`"),
        ("(case 1 end)", "no `case`"),
        ("proc f = () return; ()", "no `return`"),
        ("proc f = (vector pv) (); ()", "no `vector`"),
        ("row (1) rep r; (r[1] := \"a\")", "a text is only an argument"),
        ("rep x; (1 : x := 1, ())", "expected `,`"),
    ]);
}

#[test]
fn heads_have_two_counts_and_cells_are_numbered() {
    assert_all_fail(&[
        ("row proc g; g[1] = (1, rangée, 1) (); ()", "no stack rows"),
        ("row proc g; g[1] = (a -> b) (); ()", "the stack cells are p1, p2"),
        ("row proc g; g[1] = (1, 1) #1 := 0; ()", "the stack cells are p1, p2"),
        ("row proc g; g[1] = (1, 2) p3 := 0; ()", "`p3` is not declared"),
        ("proc f = (elt p1) (); ()", "kept for a stack cell"),
    ]);
}

#[test]
fn a_procedure_is_declared_before_its_first_call() {
    assert_all_fail(&[
        ("proc f = () g(); proc g = () (); ()", "a.face:1:13: error: `g` is not declared before this call"),
        ("(f()); proc f = () ();", "not declared before"),
        ("row proc g; g[1] = g[2]; g[2] = (0, 0) (); ()", "not declared before"),
    ]);
    let files = [("b.face", "proc f = () write(1);"), ("a.face", "(f())")];
    assert_fails(Folder::with(&files).run(""), "not declared before");
}

#[test]
fn local_names_and_no_others_begin_with_p() {
    assert_all_fail(&[
        ("proc f = (elt a) (); ()", "parameters and local names begin with p"),
        ("rep x; (rep y = x)", "parameters and local names begin with p"),
        ("rep Place; ()", "only parameters and local names"),
        ("proc print = () (); ()", "only parameters and local names"),
    ]);
}

#[test]
fn a_local_declaration_only_names_cells() {
    assert_all_fail(&[
        ("(rep pa; pa := 1)", "only names existing cells"),
        ("(rep pa := 1)", "only names existing cells"),
        ("(row (3) rep pr)", "only names existing cells"),
        ("rep x; (x := 1; rep pa = x)", "declarations come before"),
        ("rep x; (rep pa = x, pa = x)", "`pa` is declared twice"),
        ("rep x; (row rep pr = x)", "expected a row of reps"),
    ]);
}

#[test]
fn operators_are_plus_minus_and_the_relations() {
    for operator in ["*", "×", "/", "%", "∧", "/\\", "∨", "\\/", "and", "or"] {
        assert_fails(run(&format!("rep x; (x := 1 {operator} 2)")), "the only operators");
    }
    assert_all_fail(&[
        ("rep x; (x := not 1)", "the only operators"),
        ("rep x; (x := ¬1)", "the only operators"),
        ("rep x; (x := -1)", "no unary -"),
    ]);
}

#[test]
fn arguments_and_indices_are_names() {
    for argument in ["1", "'a'", "nil", "\"a\"", "x + 1", "r[1]", "f(x)", "(x)", "x, x"] {
        let program = format!("rep x; row (1) rep r; proc elt f = (elt pa) pa; (x := f({argument}))");
        assert_fails(run(&program), "arguments are names");
    }
    assert_all_fail(&[
        ("rep x; (write(x + 1))", "arguments are names"),
        ("rep x; row (2) rep r; (r[x + 1] := 0)", "an index is a name or a literal"),
        ("row (2) rep r; (r[r[1]] := 0)", "an index is a name or a literal"),
    ]);
}

#[test]
fn names_and_types_are_checked() {
    assert_all_fail(&[
        ("(x := 1)", "`x` is not declared"),
        ("rep é; rep É; ()", "`é` is declared twice"),
        ("row proc g; g[1] = (0, 0) (); g[1] = (0, 0) (); ()", "declared twice"),
        ("row (1) proc g; g[2] = (0, 0) (); ()", "outside its row"),
        ("rep g; g[1] = (0, 0) (); ()", "not a row of procedures"),
        ("rep x; (x[1] := 0)", "not a row"),
        ("rep x; (x())", "not a procedure"),
        ("proc f = (elt pa) pa := 1; ()", "cannot be assigned"),
        ("proc f = (row elt pr) pr[1] := 1; ()", "cannot be assigned"),
        ("proc f = (rep pa) (); proc g = (elt pa) f(pa); ()", "expected a rep"),
        ("proc f = (row rep pr) (); proc g = (row elt pr) f(pr); ()", "expected a row of reps"),
        ("proc f = (elt pa) (); (f())", "wrong number of arguments"),
        ("proc elt f = () (); ()", "expected an element"),
        ("(1; ())", "has a result"),
        ("(1)", "has a result"),
        ("(1 : (), 2)", "has a result"),
        ("rep x;", "no main expression"),
        ("() ()", "already has a main expression"),
    ]);
}

#[test]
fn bad_words_are_located() {
    assert_all_fail(&[
        ("rep é;\n\t(é := ?)", "a.face:2:8: error: unexpected character '?'\n  \t(é := ?)\n  \t      ^\n"),
        ("co never closed ()", "1:1: error: this comment has no closing"),
        ("(write(\"a\n\"))", "not closed on its line"),
        ("(write(\"\\q\"))", "unknown escape"),
    ]);
    assert_fails(Folder::with(&[("a.face", b"()\n\xff")]).run(""), "a.face:2:1: error: this is not UTF-8");
}

#[test]
fn size_has_stated_limits() {
    let nested = |depth| format!("rep x; (x := {}7{}; write(x))", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(output(run(&nested(9_000))), "7");
    assert_fails(run(&nested(100_000)), "nested more than");
    let sum = |terms| format!("rep x; (x := 0{}; write(x))", "+1".repeat(terms));
    assert_eq!(output(run(&sum(10_000))), "10000");
    assert_fails(run(&sum(100_000)), "operators");
    assert_fails(run("row (2000000000) rep r; ()"), "more than");
}
