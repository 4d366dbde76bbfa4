//! Each mistake in a text gets one message, and no more.

use crate::common::{Outcome, Random, example, face_on, ima, seeds};

fn error_lines(outcome: &Outcome) -> Vec<usize> {
    let errors = outcome.fails();
    let errors = errors.lines().filter(|line| line.contains(": error"));
    errors.map(|line| line.split(':').nth(1).unwrap().parse().unwrap()).collect()
}

/// Spoils three of the lines between `opening` and `closing`, none next to another, and gives their numbers.
fn spoilt(seed: u64, opening: &str, good: &str, bad: &[&str], closing: &str) -> (String, Vec<usize>) {
    let mut random = Random::new(seed);
    let numbers: Vec<_> = (0..3).map(|group| 2 + 4 * group + random.below(3)).collect();
    let line = |number| if numbers.contains(&number) { *random.pick(bad) } else { good };
    let lines: Vec<_> = [opening].into_iter().chain((2..15).map(line)).chain([closing]).collect();
    (lines.join("\n"), numbers)
}

#[test]
fn three_mistakes_in_json() {
    let bad = [
        r#"{"a" [1, 2], "b": {"c": null}},"#,
        r#"{"a": [1, 2] "b": {"c": null}},"#,
        r#"{"a": [1, 2, "b": {"c": null}},"#,
        r#"{"a": [1, 2]], "b": {"c": null}},"#,
        r#"{"a": [1, 2,], "b": {"c": null}},"#,
        r#"{"a: [1, 2], "b": {"c": null}},"#,
        r#"{a": [1, 2], "b": {"c": null}},"#,
        r#"{"a": [1, 2], "b": {"c": Null}},"#,
        r#"{"a": [1, 2], "b\q": {"c": null}},"#,
        r#"{"a": [1, 2], “b”: {"c": null}},"#,
    ];
    for seed in seeds(40) {
        let (text, lines) = spoilt(seed, "[", r#"{"a": [1, 2], "b": {"c": null}},"#, &bad, "0]");
        assert_eq!(error_lines(&ima().arg(example("json")).input(&text).run()), lines, "{text}");
    }
}

fn three_mistakes_in_face(bad: &[&str]) {
    for seed in seeds(10) {
        let (text, lines) = spoilt(seed, "( rep n;", r#"if n > 1 then write(n; "a") end;"#, bad, "n := 0 )");
        assert_eq!(error_lines(&face_on(&["check"], &text, "")), lines, "{text}");
    }
}

#[test]
fn three_wrong_terminals_in_face() {
    three_mistakes_in_face(&[
        r#"if n > 1 write(n; "a") end;"#,
        r#"if n > then write(n; "a") end;"#,
        r#"if n > 1 then write(n, "a") end;"#,
        r#"if (n > 1 then write(n; "a") end;"#,
        r#"if n > 1 then write(n; "a")) end;"#,
        r#"if n == 1 then write(n; "a") end;"#,
        r#"iff n > 1 then write(n; "a") end;"#,
        r#"if n > 1 then write(n; "a") end end;"#,
    ]);
}

#[test]
fn three_mistakes_beyond_repair_in_face() {
    three_mistakes_in_face(&[
        r#"if n > 1 then write(n; "a) end;"#,
        r#"if n > 1 then write(n; a") end;"#,
        r#"if n > 1 then write(n; “a”) end;"#,
        r#"if n > 1 then then then write(n; "a") end;"#,
    ]);
}

#[test]
fn messages_are_bounded() {
    let outcome = ima().arg(example("json")).input(format!("[{}]", "1, 2, 3, 4, 5 6,\n".repeat(1000))).run();
    assert_eq!(error_lines(&outcome), Vec::from_iter(1..=20));
    outcome.says(["more syntax errors"]);
    assert_eq!(error_lines(&ima().arg(example("json")).input("?".repeat(1_000_000)).run()), [1]);
}

#[test]
fn a_missing_statement_is_one_mistake() {
    // Putting `go` in the place of `end` fits for a while, but leaves `begin` open.
    let program = "grammar skip blank = '[ \\n]+'; all : list, '.' /1; list : one, ';' | list, one, ';';
                   one : 'go' | 'begin', list, 'end'; (vector r; analyse(1; r))";
    assert_eq!(error_lines(&face_on(&["run"], program, "begin end;\ngo; go; go; go; go; go; .")), [1]);
}
