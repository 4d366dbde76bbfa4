//! What is particular to stage1: its errors, its use of registers, and its survival of damaged programs.
//! `programs.rs` and `random_programs` compare it with the real compiler.

mod common;

use common::{Outcome, Random, Scratch, compiler_input, face0, ima_on, seeds, stage1_compiles};

fn compile(files: &[(&str, &str)]) -> Outcome {
    let scratch = Scratch::new();
    for (name, text) in files {
        scratch.file(name, text);
    }
    stage1_compiles(scratch.root())
}

fn run(files: &[(&str, &str)]) -> Outcome {
    ima_on(&[], compile(files).succeeds(), "")
}

const SHAPE: &str = "record shape = dot | square (elt side);";

const PRESSURE: &str = r#"
    elt late = early * 2 + 1, early = @10, following;
    rep calls;
    vector shared;
    proc elt count = () (calls := calls + 1; calls);
    proc elt nine = (elt a, b, c, d, e, f, g; rep h; row elt i) (h := h + 1; a - b + c - d + e - f + g * i[1]);
    proc elt grow = () (resize(shared; 100000); 7);
    proc rep larger = (rep a, b) if a > b then a else b end;
    proc elt joined = (elt n; row elt pieces...) n + length(pieces);
    proc elt fresh = (elt depth) (
      vector own;  row (2) rep pair;
      push(own; depth);  pair[2] := pair[2] + depth;
      (depth > 0 : fresh(depth - 1), 0) + length(own) + pair[2]
    );
    ( rep x := 1, y := 5;
      write(late; " "; following; " ");
      write(x + (x + (x + (x + (x + (x + (x + (x + (x := 10; x)))))))); " ");
      write(x*2 + (x*3 + (x*4 + (x*5 + (x*6 + (x*7 + (x*8 + (x*9 + (x > y)))))))); " ");
      write(nine(x + 1; count(); x < y; count(); x or y; count(); x * 2; y; "a"); " "; y; " ");
      push(shared; 0);  shared[1] := grow();  larger(x; y) := shared[1];
      write(x; " "; joined(1; "ab"; joined(10; x; x)); " "; fresh(3); " ");
      for i in 2147483646 .. 2147483647 do
        elt a = i % 10, b = a + 1, c = b + 1, d = c + 1, e = d + 1, f = e + 1, g = f + 1, h = g + 1;
        write((elt n = a + 1; n) + (elt n = h + 1; n); ".")
      end )"#;

#[test]
fn values_survive_calls_assignments_and_a_lack_of_registers() {
    assert_eq!(run(&[("a.face", PRESSURE)]).succeeds(), "33 17 18 441 1946 6 7 5 10 21.23.");
}

#[test]
fn a_name_is_private_then_the_programs_then_the_librarys() {
    let first = "private elt n = 1; proc elt max = () n; proc elt other = () n + 10;";
    let second = r#"private elt n = 2; (write(n; max(); other(); intern("a"); intern("b")))"#;
    assert_eq!(run(&[("a.face", first), ("b.face", second)]).succeeds(), "211112");
    compile(&[("a.face", first), ("b.face", "(write(n))")])
        .says(["b.face:1:8", "`n` is not declared"])
        .fails();
}

#[test]
fn records_and_enumerations_work() {
    let outcome = run(&[("a.face", include_str!("stage1/records.face"))]);
    assert_eq!(outcome.succeeds(), include_str!("stage1/records.out"));
}

#[test]
fn texts_maps_and_walks_work() {
    let outcome = run(&[("a.face", include_str!("stage1/texts.face"))]);
    assert_eq!(outcome.succeeds(), include_str!("stage1/texts.out"));
}

#[test]
fn a_name_is_the_modules_then_an_export_that_it_uses() {
    let mut files = vec![
        ("one/deep/a.face", "record pair = unit | both (elt a); proc elt n = () 1; proc elt own = () 10;"),
        ("one/module.face", "exports n, pair;"),
        ("the-2/module.face", "exports n; record pair = (text a); proc elt n = () 2; proc elt own = () 20;"),
        (
            "three/module.face",
            "uses one; exports f; proc elt own = () 30; proc pair f = () both(n() + own());",
        ),
        ("four/module.face", r#"uses "the-2"; exports g; proc elt g = () n();"#),
        ("main.face", r#"(write(f().a; " "; g(); " "; form(unit()) = unit))"#),
    ];
    assert_eq!(run(&files).succeeds(), "31 2 1");
    files.push(("three/pair.face", "record own = (elt b); proc elt three = () own();"));
    files.push(("three/more.face", "exports three;"));
    files[5].1 = "(write(three()))";
    assert_eq!(run(&files).succeeds(), "30");
    files.push(("four/more.face", "proc elt h = () own() + f().a;"));
    compile(&files).says(["`own` is not declared", "`f` is not declared"]).fails();
}

#[test]
fn the_whole_library_compiles() {
    let scratch = Scratch::new();
    scratch.file("a.face", "()");
    face0().arg("stage1").input(compiler_input(&["--check"], scratch.root())).run().succeeds();
}

#[test]
fn a_code_procedure_comes_from_an_assembly_file() {
    let body = "code.twice:\nLOAD R2,R0\nADD R2,R0\nRTS\n";
    let files = [("a.face", "code elt twice = (elt n); (write(twice(21)))"), ("b.ass", body)];
    assert_eq!(run(&files).succeeds(), "42");
}

#[test]
fn only_what_is_reached_is_taken_from_the_library() {
    let has_tables = |program| compile(&[("a.face", program)]).succeeds().contains("\"table_entry\"");
    assert!(has_tables("(write(length(table3(1; 1))))") && !has_tables("(write(1))"));
}

#[test]
fn a_fault_has_a_backtrace() {
    for (fault, cause) in [
        ("\"ab\"[n]", "index out of bounds"),
        ("2147483647 + n", "overflow"),
        ("1 / (n - 3)", "division by zero"),
        ("(row (2) elt r = \"abc\"; 0)", "row sizes disagree"),
        ("dot().side", "no such field"),
        ("(shape s = none; s.side)", "none"),
        ("(elt s = square(n); resize(shape; 0); s.side)", "forgotten"),
    ] {
        let program = format!("{SHAPE} proc elt f = (elt n)\n  {fault};\n(\n  write(f(3)))");
        run(&[("a.face", &program)]).says(["a.face:2:", cause, "in f", "in main", "a.face:4"]).fails();
    }
}

#[test]
fn a_false_assertion_stops_the_program() {
    let program = "(elt n = 3;\n assert(n = 2; \"n is \"; n))";
    run(&[("a.face", program)]).says(["assertion failed: n is 3", "in main", "a.face:2"]).fails();
}

#[test]
fn an_error_gives_the_place_and_writes_no_assembly() {
    for (program, place, message) in [
        ("(\n  x := 1)", "2:3", "`x` is not declared"),
        ("rep é;\nelt É; ()", "2:5", "`é` is declared twice"),
        ("(rep a, a)", "1:9", "`a` is declared twice"),
        ("proc f = (elt a) ();\n(f())", "2:2", "wrong number of arguments for `f`: 0 instead of 1"),
        ("proc f = (elt a; rep b) (); (f(1; 2))", "1:35", "argument 2 of `f` must be a rep, not an element"),
        ("proc unused = (elt a) a := 1; ()", "1:25", "expected a rep"),
        ("rep x; (x + 1; ())", "1:16", "expected no result"),
        ("(1 : 2, ())", "1:2", "the branches do not agree"),
        ("elt a = b, b = a; ()", "1:16", "depends on itself"),
        ("rep x; elt a = x; ()", "1:12", "expected a constant"),
        ("row (2) elt r = (1); ()", "1:13", "wrong count of values"),
        ("row (1) proc g; g[2] = (0, 0) (); ()", "1:22", "outside its row"),
        ("row proc g; g[1] = g[1]; ()", "1:18", "defined by itself"),
        ("(write(2147483648))", "1:8", "too large"),
        ("vector text v; (append(v; \"a\"))", "1:27", "a piece of this type"),
        ("(break)", "1:2", "outside a loop"),
        ("rep big b; ()", "1:9", "no type `big`"),
        ("record r = (elt a); (write(r(1).b))", "1:28", "no field `b`"),
        ("record r = (elt a); (write(r(1)))", "1:28", "cannot write a record"),
        ("record r = (elt a); (write(pop(r).a))", "1:32", "cannot pass a record type"),
        ("record r = (elt a); (ignore(r(1; 2)))", "1:29", "wrong number of arguments"),
        ("(write(1, 2))", "1:9", "syntax error: found ','"),
    ] {
        let outcome = compile(&[("a.face", program)]);
        outcome.says([format!("a.face:{place}: error").as_str(), message]).fails();
        assert!(outcome.stdout.is_empty(), "{program}");
    }
}

/// Words trade places, so most mutants get past the syntax and reach the code generator.
#[test]
fn a_damaged_program_never_faults_stage1_itself() {
    let entries = "grammar s : 'a' /one | s, 'b' /2; row proc g; row (9) rep r;
        g[one] = (a, b[] -> c) c := a + b[1]; g[2] = (2, row, 1) #2 := #2[1]; g[3] = g[one];
        proc elt any = (row rep e) case e[1] when 1, 2 then 1 else return 0 end;
        proc all = () (anapplyse(one; r; g); entree(table; 1; r; any); while not get() do appl(r; g) end);";
    damage(&format!("{entries}{PRESSURE}"));
    damage(include_str!("stage1/records.face"));
    damage(include_str!("stage1/texts.face"));
}

fn damage(program: &str) {
    compile(&[("a.face", program)]).succeeds();
    let words: Vec<_> = program.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
    let split = |word: &str| word.len() - word.chars().last().map_or(0, char::len_utf8);
    let named: Vec<_> = (0..words.len()).filter(|&at| split(words[at]) > 0).collect();
    for seed in seeds(20) {
        let mut random = Random::new(seed);
        let mut mutant: Vec<_> = words.iter().map(|word| word.to_string()).collect();
        for _ in 0..=random.below(4) {
            let (at, other) = (*random.pick(&named), words[*random.pick(&named)]);
            mutant[at] = format!("{}{}", &other[..split(other)], &words[at][split(words[at])..]);
        }
        let outcome = compile(&[("a.face", &mutant.concat())]);
        let blames_itself =
            String::from_utf8_lossy(outcome.stderr.as_ref()).lines().any(|line| line.starts_with("stage1/"));
        assert!(matches!(outcome.status, Some(0 | 1)) && !blames_itself, "seed {seed}: {outcome}");
    }
}
