//! Checkpoints and skimming. A short text has neither, so it tells what the same text must give when blanks
//! at the ends of its lines make it long.

use crate::common::{Random, Scratch, example, face_on, ima, seeds};
use crate::cycles;

const STATEMENTS: &str = r"
grammar
  skip blank = '[ \n]+';
  token name = '[a-z]' /2;
  program : statements /1;
  statements : /3 | statements, statement;
  statement : name, '=', sum, ';' /4 | '{', mark, statements, '}' /5 | '?', '(', sum, ')', statement /6;
  mark : /7;
  sum : term | term, '+', sum /8;
  term : name | '(', sum, ')' | '[', items, ']' /9;
  items : sum | items, ',', sum;
row proc show;
show[1] = (->) write(label(); ':'; line(); '.'; column(); ' ');
show[2] = show[1]; show[3] = show[1]; show[4] = show[1]; show[5] = show[1];
show[6] = show[1]; show[7] = show[1]; show[8] = show[1]; show[9] = show[1];
(anapplyse(1; show))";

fn sum(random: &mut Random, depth: usize) -> String {
    match if depth == 0 { 0 } else { random.below(5) } {
        0 | 1 => "a".into(),
        2 => format!("b+{}", sum(random, depth - 1)),
        3 => format!("({})", sum(random, depth - 1)),
        _ => format!("[{},{}]", sum(random, depth - 1), sum(random, depth - 1)),
    }
}

fn statement(random: &mut Random, depth: usize) -> String {
    match if depth == 0 { 0 } else { random.below(4) } {
        0 => format!("x={};", sum(random, 3)),
        1 => format!("?({}){}", sum(random, 2), statement(random, depth - 1)),
        _ => {
            format!("{{{}}}", (0..random.below(6)).map(|_| statement(random, depth - 1)).collect::<String>())
        }
    }
}

/// Fewer than 2,000 terminals, each of one character, with up to eleven mistakes.
fn terminals(random: &mut Random) -> Vec<char> {
    let mut text = Vec::new();
    while text.len() < 1200 {
        let next = statement(random, 5);
        text.extend(next.chars().filter(|_| next.len() < 700));
    }
    for _ in 0..random.below(12) {
        let (at, other) = (random.below(text.len()), *random.pick(&['{', '}', '(', ']', ';', 'a', '+', '%']));
        match random.below(5) {
            // This one shows only at the next comma, so its repair lies some terminals back.
            3 | 4 => text[at..].iter_mut().filter(|c| **c == '[').take(1).for_each(|c| *c = '('),
            0 => text[at] = other,
            1 => text.insert(at, other),
            _ => _ = text.remove(at),
        }
    }
    text
}

/// Two more statements, which differ only at their two ends.
const LOOK_ALIKES: &str =
    "statement : name, '=', sum, ':', '<', items, '>' | '?', '(', sum, ':', '<', items, ']' |";

/// Long sums with runs of mistakes that no repair mends. The search then knows only the top of the stack, and
/// skimming has to guess the rest.
fn bursts(random: &mut Random) -> Vec<char> {
    let mut text = String::new();
    while text.len() < 1200 {
        let (start, end) = *random.pick(&[("x=", ">"), ("?(", "]"), ("?(", "]"), ("{?(", "]}"), ("x=", "]")]);
        text += start;
        text += *random.pick(&["a", "a=?}?=+?=a", "a??==,,+a", "a??==(a)"]);
        text.extend((0..random.below(80)).map(|_| format!("+{}", sum(random, 1))));
        text += ":<a";
        text.extend((0..random.below(60)).map(|_| format!(",{}", sum(random, 1))));
        text += end;
    }
    text.chars().collect()
}

#[test]
fn blanks_change_neither_the_entries_nor_the_errors() {
    assert_blanks_change_nothing(STATEMENTS, terminals);
}

#[test]
fn blanks_change_nothing_after_mistakes_beyond_repair() {
    assert_blanks_change_nothing(&STATEMENTS.replace("statement :", LOOK_ALIKES), bursts);
}

fn assert_blanks_change_nothing(program: &str, terminals: fn(&mut Random) -> Vec<char>) {
    let scratch = Scratch::new();
    let build = |name, options| scratch.file(name, &face_on(options, program, "").ends_with(0).stdout);
    let parsers = [build("code.ass", &["build"]), build("tables.ass", &["build", "--no-optimise"])];
    for seed in seeds(60) {
        let mut random = Random::new(seed);
        let text = terminals(&mut random);
        let mut seen = |parser, most_blanks| {
            let line = |terminal| format!("{terminal}{}\n", " ".repeat(random.below(most_blanks)));
            let text = text.iter().map(line).collect::<String>() + "x=a;";
            let outcome = ima().arg(parser).arg(scratch.file("text", text)).run();
            let errors: Vec<_> = outcome.stderr.lines().filter(|line| line.contains("error")).collect();
            (errors.join("\n"), outcome.status, outcome.text())
        };
        let wanted = seen(&parsers[0], 1);
        for parser in &parsers {
            let got = seen(parser, 400);
            assert_eq!(got.0, wanted.0, "seed {seed}");
            assert!(got == wanted, "seed {seed}: the entries differ");
        }
    }
}

#[test]
fn one_syntax_error_costs_little() {
    let scratch = Scratch::new();
    let items = r#"{"name": "a longer text", "sizes": [1, 2.5, 300], "ok": true},"#.to_owned() + "\n";
    let cost = |first: &str, final_item: &str| {
        let text = format!("[{first}\n{}{final_item}]", items.repeat(20_000));
        let outcome = ima().arg("-s").arg(example("json")).arg(scratch.file("text.json", text)).run();
        (outcome.stderr.matches("error").count(), cycles(&outcome))
    };
    let (_, right) = cost("", "0");
    for (first, final_item) in [("1 2,", "0"), ("\"open,", "0"), ("", "")] {
        let (errors, wrong) = cost(first, final_item);
        assert!(
            errors == 1 && wrong < 3 * right,
            "{first} {final_item}: {errors} errors, {wrong} for {right}"
        );
    }
}
