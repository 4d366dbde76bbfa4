//! What compiled programs do: the words of the language, its arithmetic, its run-time errors, large programs.

use crate::{FAULT, compiled, output_of, program};

#[track_caller]
fn assert_writes(declarations: &str, statements: &str, input: &str, wanted: &str) {
    assert_eq!(output_of(program(declarations, statements), input), wanted);
}

#[test]
fn files_work_as_editors_save_them() {
    let text = "-- été\nPROGRAM\n\tString, r1 : INTEGER; -- «où»\nBegin\n\tstring := 2; R1 := STRING--1\n*3;\n\
                WRITE(\"a \"\"b\"\" -- c;\", \"\", (r1));\nend. -- ça";
    let latin1: Vec<u8> = text.chars().map(|c| c as u8).collect();
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let with_any_byte = [&b"--\0\x1b\xff\xc3\n"[..], text.as_bytes()].concat();
    for source in [text.as_bytes(), &latin1, marked.as_bytes(), &with_any_byte] {
        assert_eq!(output_of(source, ""), "a \"b\" -- c;6");
    }
}

#[test]
fn operators_bind_as_specified() {
    let sums = r#"write(9 - 4 - 2, " ", 2 + 12 div 3 * 2, " ", -9 mod 4, " ", -(9 mod 4), " ", 5 * -2);"#;
    assert_writes("", sums, "", "3 10 3 -1 -10");
    assert_writes("", r#"if true or true and false then write("and first"); end;"#, "", "and first");
    assert_writes("", r#"if not true or true then write("not first"); end;"#, "", "not first");
}

#[test]
fn division_by_a_constant_is_the_machines() {
    let divisors = [2, 3, 7, 10, 16, 641, 46_341, 99_999_989, 100_000_001, 2_147_483_647, -1, -3];
    let checks: String = divisors
        .iter()
        .map(|d| {
            format!(
                "d[0] := {d}; m := a - a mod d[0]; if m <= -max_int + 1 then m := a; end;
                 for x := m - 1 to m do write(x div ({d}), \" \", x mod ({d}), \" \", x div d[0], \" \"); end;\n"
            )
        })
        .collect();
    let source = program("a, m, x : integer; d : array [0..0] of integer;", &format!("read(a);\n{checks}"));
    for a in [0_i64, 1, 1_000_000_007, 2_147_483_640, -5] {
        let mut wanted = String::new();
        for d in divisors {
            let modulus = |x: i64| (x % d + d) % d;
            let m = Some(a - modulus(a)).filter(|m| *m > -2_147_483_646).unwrap_or(a);
            wanted.extend([m - 1, m].map(|x| format!("{} {} {} ", x / d, modulus(x), x / d)));
        }
        assert_eq!(output_of(&source, a.to_string()), wanted, "around {a}");
    }
}

#[test]
fn real_constants_round_as_the_machine_does() {
    for (expression, wanted) in [
        ("2 / 3 * 3", "2.00000000000000E+00"),
        ("1 / 9 * 9", "9.99999999999999E-01"),
        ("1.0000000000000002 - 1", "2.22044604925031E-16"),
        ("-1.0000000000000002 + 1", "0.00000000000000E+00"),
        ("100000000000000.5 * 1", "1.00000000000001E+14"),
        ("9007199254740993.0 - 9007199254740990.0", "2.00000000000000E+00"),
        ("9007199254740995.0 - 9007199254740990.0", "6.00000000000000E+00"),
        ("-0.0", "-0.00000000000000E+00"),
        ("1.0e-400", "0.00000000000000E+00"),
        ("0.0e99999999999", "0.00000000000000E+00"),
        ("1.7976931348623158e308 / 10", "1.79769313486232E+307"),
    ] {
        assert_writes("", &format!("write({expression});"), "", wanted);
    }
}

#[test]
fn a_for_loop_takes_its_bounds_once_and_keeps_its_last_value() {
    let declarations = "i, n : integer; d : 1 .. 3;";
    assert_writes(declarations, "n := 3; for i := 1 to n do n := 0; write(i); end; write(i);", "", "1233");
    assert_writes(declarations, "read(i); for i := 1 to i do write(i); end;", "2", "12");
    assert_writes(declarations, "d := 2; for d := 7 to 6 do null; end; write(d);", "", "2");
    assert_writes(declarations, "for d := 3 downto 1 do write(d); end; write(d);", "", "3211");
    assert_writes(declarations, "for i := 1 to 9 do write(i); i := 2 * i; end; write(i);", "", "13714");
    assert_writes(declarations, "for i := max_int to max_int do write(i); end;", "", "2147483647");
}

#[test]
fn each_fault_names_its_cause_and_line() {
    let declarations =
        "n : integer; x : real; d : 0 .. 9; none : 2 .. 1; t : array [1 .. 2] of array [1 .. 9] of 0 .. 9;
                        u : array [1 .. 9] of integer; empty : array [2 .. 1] of real;"
            .replace('\n', "");
    for (statement, input, cause) in [
        ("n := n + max_int;", "1", "debordement arithmetique"),
        ("n := -max_int - n + n;", "1", "debordement arithmetique"),
        ("if n < 0 then n := n - 1; end;", "-2147483647", "debordement arithmetique"),
        ("n := 0 * (n * 3);", "715827883", "debordement arithmetique"),
        ("x := n * 1.0e308;", "2", "debordement arithmetique"),
        ("n := 1 div n;", "0", "division par zero"),
        ("n := n mod 0;", "5", "division par zero"),
        ("x := 1 / n;", "0", "division par zero ou debordement arithmetique"),
        ("t[1][n] := 0;", "10", "indice hors des bornes du tableau"),
        ("t[3][1] := 0;", "0", "indice hors des bornes du tableau"),
        ("u[n + 1] := 0;", "2147483647", "indice hors des bornes du tableau"),
        ("empty[n] := 0;", "1", "indice hors des bornes du tableau"),
        ("d := 1; while n < 0 do d := d + n; u[d] := 0; end;", "-1", "indice hors des bornes du tableau"),
        ("d := n;", "-1", "valeur hors de son intervalle"),
        ("none := n;", "1", "valeur hors de son intervalle"),
        ("read(d);", "0 10", "valeur hors de son intervalle"),
        ("for d := 8 to n do null; end;", "10", "valeur hors de son intervalle"),
        ("for d := 1 to 9 do u[d] := d + n; end; t[2] := u;", "1", "valeur hors de son intervalle"),
        ("read(x);", "0 3", "nombre lu mal forme ou trop grand"),
        ("read(n);", "0 2147483648", "nombre lu mal forme ou trop grand"),
    ] {
        let statements = format!("read(n); write(\"before\");\n{statement}\nwrite(\"after\");");
        assert_writes(&declarations, &statements, input, &format!("before{FAULT} : {cause}, ligne 3\n"));
    }
}

#[test]
fn variables_too_large_for_the_stack_are_a_fault() {
    let wanted = format!("{FAULT} : les variables ne tiennent pas dans la pile, ligne 1\n");
    assert_writes("t : array [1 .. 10000] of real;", "t[10000] := 1; write(1);", "", "1");
    assert_writes("t : array [0 .. 10000] of real;", "write(1);", "", &wanted);
    let huge = "array [-max_int .. max_int] of array [1 .. max_int] of real";
    assert_writes(&format!("t, u : {huge};"), "t[5][5] := 1;", "", &wanted);
    assert_writes(
        &format!("t, u : array [1 .. 0] of {huge};"),
        "t := u; if false then t[1][9][9] := 1; end; write(1);",
        "",
        "1",
    );
}

#[test]
fn unset_variables_are_left_alone_until_they_are_used() {
    let declarations = "i, n, unset : integer; small : 0 .. 9; a : array [1 .. 20] of 0 .. 9; b : array [1 .. 20] of integer;
                        c, d : array [1 .. 2] of 1 .. 0;";
    let statements = "read(n); a[3] := 7; b := a; c := d;
                      for i := 1 to 3 do if i > n then write(small * 3, unset * 0.5); end; end; write(b[3]);";
    assert_writes(declarations, statements, "3", "7");
}

#[test]
fn long_strings_are_cut_to_what_the_course_machine_takes() {
    let source = program("", &format!("write(\"{}\");", "ab\"\"".repeat(1000)));
    assert!(compiled(&source).lines().all(|line| line.len() < 1000));
    assert_eq!(output_of(source, ""), "ab\"".repeat(1000));
}

#[test]
fn expressions_may_be_very_long_and_deep() {
    let count = 20_000;
    let declarations = "n : integer; t : array [1 .. 1] of 1 .. 1; spare : array [1 .. 9000] of real;";
    let nested =
        |open: &str, core: &str, close: &str| format!("{}{core}{}", open.repeat(count), close.repeat(count));
    let terms: String = (1..=count).map(|i| format!("n * {i} + (")).collect();
    for (expression, wanted) in [
        (nested("", "n", " + n"), count + 1),
        (nested("-(", "n", ")"), 1),
        (nested("t[", "n", "]"), 1),
        (format!("{terms}0{}", ")".repeat(count)), count * (count + 1) / 2),
    ] {
        assert_writes(
            declarations,
            &format!("read(n); t[1] := 1; write({expression});"),
            "1",
            &wanted.to_string(),
        );
    }
    for condition in [nested("", "(n = 1)", " and (n < 2)"), nested("not ((n = 0) or ", "(n = 1)", ")")] {
        assert_writes(declarations, &format!("read(n); if {condition} then write(n); end;"), "1", "1");
    }
}

#[test]
fn statements_and_types_may_be_nested_very_deep() {
    let count = 5000;
    let names: Vec<_> = (0..count).map(|i| format!("v{i}")).collect();
    let declarations = format!("n, {} : integer;", names.join(", "));
    let openings =
        ["for @ := 1 to n do", "@ := 0; while @ < n do @ := @ + 1;", "if n = 0 then null; else @ := n;"];
    for opening in openings {
        let open: String = names.iter().map(|name| opening.replace('@', name) + "\n").collect();
        let statements = format!("read(n); {open} write(v0 + v4999); {}", "end;".repeat(count));
        assert_writes(&declarations, &statements, "1", "2");
    }
    let (deep, indices) = ("array [1 .. 1] of ".repeat(count), "[n]".repeat(count));
    let statements = format!("read(n); a{indices} := 4; b := a; write(b{indices});");
    assert_writes(
        &format!("n : integer; a : {deep} 0 .. 9; b : {deep} real;"),
        &statements,
        "1",
        "4.00000000000000E+00",
    );
}

#[test]
fn a_long_program_keeps_within_the_stack() {
    let statements: String =
        (0..4000).map(|i| format!("sum := sum + (n * {} + n div 3);\n", i % 900)).collect();
    let declarations = "i, n, sum : integer; spare : array [1 .. 8997] of real;";
    let once: i64 = (0..4000).map(|i| 7 * (i % 900) + 2).sum();
    let source = format!("read(n); sum := 0; {statements} for i := 1 to 2 do {statements} end; write(sum);");
    assert_writes(declarations, &source, "7", &(3 * once).to_string());
}
