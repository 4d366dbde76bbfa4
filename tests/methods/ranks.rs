//! `precedence X`, `precedence only` and `option yacc`, with bison as the model where it is installed.

use std::process::Command;

use crate::agreement::run_source;
use crate::common::{Random, Scratch, Tool, face_on, seeds};
use crate::{program, run_with};

const TERMINALS: [&str; 5] = ["'a'", "'b'", "'c'", "'d'", "'e'"];
const RULES: [&str; 3] = ["x", "y", "z"];
const WORDS: [(&str, &str); 4] =
    [("left", "%left"), ("right", "%right"), ("none", "%nonassoc"), ("only", "%precedence")];

struct Alternative {
    symbols: Vec<&'static str>,
    rank: Option<&'static str>,
}

struct Grammar {
    /// An index in `WORDS`, and the symbols.
    ranks: Vec<(usize, Vec<&'static str>)>,
    rules: Vec<Vec<Alternative>>,
}

const BISON_HEAD: &str = r#"%{
#include <stdio.h>
#include <stdlib.h>
int row[10000], count, at_end;
void keep(int number) { if (count == 10000) exit(1); row[count++] = number; }
int yylex(void) { int c = getchar(); if (c == EOF) exit(0); at_end = c == '\n'; return at_end ? 0 : c; }
void yyerror(const char *message) {}
%}
"#;

const BISON_TAIL: &str = r#"%%
int main(void) {
    for (;;) {
        count = at_end = 0;
        if (yyparse() == 0) for (int i = 0; i < count; i++) printf("%d ", row[i]);
        while (!at_end) yylex();
        puts("");
    }
}
"#;

impl Grammar {
    fn random(random: &mut Random) -> Self {
        let mut ranks: Vec<_> = (0..3).map(|_| (random.below(WORDS.len()), Vec::new())).collect();
        let ranked: Vec<_> = TERMINALS.into_iter().filter(|_| random.percent(75)).chain(["extra"]).collect();
        ranked.iter().for_each(|symbol| ranks[random.below(3)].1.push(*symbol));
        ranks.retain(|(_, symbols)| !symbols.is_empty());
        let mut alternative = |is_first: bool| {
            // Each rule starts with one terminal, so that it derives a text.
            let length = if is_first { 1 } else { *random.pick(&[0, 1, 2, 2, 2, 3, 3, 3, 3]) };
            let mut symbol = |_| {
                if is_first || random.percent(45) { *random.pick(&TERMINALS) } else { *random.pick(&RULES) }
            };
            let symbols = (0..length).map(&mut symbol).collect();
            Alternative { symbols, rank: random.percent(30).then(|| *random.pick(&ranked)) }
        };
        Self { ranks, rules: RULES.iter().map(|_| (0..3).map(|i| alternative(i == 0)).collect()).collect() }
    }

    fn rules(&self, between: &str, rank_word: &str, label: impl Fn(usize) -> String) -> String {
        let mut source = String::new();
        let mut number = 0;
        for (name, alternatives) in RULES.iter().zip(&self.rules) {
            for (i, Alternative { symbols, rank }) in alternatives.iter().enumerate() {
                number += 1;
                let start = if i == 0 { format!("{name} :") } else { " |".to_owned() };
                let rank = rank.map_or(String::new(), |rank| format!(" {rank_word} {rank}"));
                source += &format!("{start} {}{rank} {}", symbols.join(between), label(number));
            }
            source += ";\n";
        }
        source
    }

    fn for_face(&self, option: &str) -> String {
        let entries: String = (1..=9).map(|n| format!("show[{n}] = (->) write(\"{n} \");\n")).collect();
        let rank = |(word, symbols): &(usize, Vec<_>)| {
            format!("precedence {} {};\n", WORDS[*word].0, symbols.join(", "))
        };
        let ranks: String = self.ranks.iter().map(rank).collect();
        let rules = self.rules(", ", "precedence", |number| format!("/{number}"));
        format!("row proc show;\n{entries}grammar {option}\n{ranks}{rules}")
    }

    fn for_bison(&self) -> String {
        let rank = |(word, symbols): &(usize, Vec<_>)| format!("{} {}\n", WORDS[*word].1, symbols.join(" "));
        let ranks: String = self.ranks.iter().map(rank).collect();
        let rules = self.rules(" ", "%prec", |number| format!("{{ keep({number}); }}"));
        format!("{BISON_HEAD}{ranks}%%\n{rules}{BISON_TAIL}")
    }

    fn text(&self, symbol: &str, depth: usize, random: &mut Random) -> String {
        let Some(rule) = RULES.iter().position(|name| *name == symbol) else {
            return symbol[1..2].to_owned();
        };
        let alternative = &self.rules[rule][if depth == 0 { 0 } else { random.below(3) }];
        alternative.symbols.iter().map(|symbol| self.text(symbol, depth.saturating_sub(1), random)).collect()
    }
}

/// The rows that bison's parser gives, and whether bison saw conflicts. Nothing if bison aborts, or if its parser
/// reduces for ever at a syntax error.
fn ask_bison(grammar: &Grammar, lr_type: &str, texts: &[String]) -> Option<(String, bool)> {
    let scratch = Scratch::new();
    let (c, parser) = (scratch.path("g.c"), scratch.path("g"));
    let bison = Tool::new("bison").arg(format!("-Dlr.type={lr_type}")).arg("-o").arg(&c);
    let bison = bison.arg(scratch.file("g.y", grammar.for_bison())).env("LC_ALL", "C").run();
    if bison.stderr.contains("Assertion") {
        return None;
    }
    bison.ends_with(0);
    Tool::new("cc").arg(&c).arg("-o").arg(&parser).run().ends_with(0);
    let rows = Tool::new(&parser).input(texts.join("\n") + "\n").run();
    (rows.status == Some(0)).then(|| (rows.text(), bison.stderr.contains("-Wconflicts")))
}

#[test]
fn conflicts_are_settled_as_bison_settles_them() {
    if ["bison", "cc"].iter().any(|tool| Command::new(tool).arg("--version").output().is_err()) {
        return eprintln!("skipped: this needs bison and cc");
    }
    let mut accepted = 0;
    for seed in seeds(25) {
        let random = &mut Random::new(seed);
        let grammar = Grammar::random(random);
        let texts: Vec<String> = (0..40).map(|i| grammar.text("x", 1 + i % 3, random)).collect();
        let source = grammar.for_face("option yacc;");
        let context = format!("seed {seed}\n{source}{texts:?}");
        let Some(outcome) = run_source(&source, "lr1", &texts) else {
            assert!(face_on(&["grammar"], source, "").text().contains("for ever"), "{context}");
            continue;
        };
        let Some((rows, has_conflicts)) = ask_bison(&grammar, "ielr", &texts) else { continue };
        if outcome.text() != rows {
            // The two are defined to decide alike, but in bison 3.8 each loses sentences of a few grammars.
            let canonical = ask_bison(&grammar, "canonical-lr", &texts).expect(&context).0;
            assert_eq!(outcome.text(), canonical, "{context}");
            println!("seed {seed} agrees only with canonical-lr");
        }
        accepted += rows.lines().filter(|line| !line.is_empty()).count();
        if !has_conflicts {
            let plain = run_source(&grammar.for_face(""), "lr1", &texts).expect(&context);
            assert_eq!(plain.text(), outcome.text(), "{context}");
        }
    }
    assert!(accepted >= 100, "too little was tried: {accepted}");
}

#[test]
fn a_rank_may_be_a_name_or_a_text_that_no_rule_reads() {
    for rank in ["minus", "'~'"] {
        let rules = format!(
            "precedence left '-'; precedence left '*'; precedence only {rank};
             e : e, '-', e /1 | e, '*', e /2 | '-', '!'?, e precedence {rank} /3 | 'n';"
        );
        for method in ["lr1", "general"] {
            assert_eq!(run_with(method, &rules, "-n*n-n").succeeds(), "3 2 1 ");
        }
    }
    run_with("lr1", "e : 'n' precedence minus /1;", "").ends_with(1).says(["error[0]: `minus` has no rank"]);
}

#[test]
fn a_conflict_says_which_rank_is_missing() {
    for (rules, help) in [
        ("precedence left '+'; e : e, ('+' | '-'), e /1 | 'n';", "`e : e, '+', e` has no rank"),
        ("precedence left '+'; e : e, '+', e /1 | e, '!' | 'n';", "`'!'` has no rank"),
        ("precedence only '+'; e : e, '+', e /1 | 'n';", "both have the same rank"),
    ] {
        run_with("lr1", rules, "n").ends_with(1).says([help, "1 conflict in all"]);
    }
}

#[test]
fn only_lr1_obeys_option_yacc_and_the_report_lists_what_it_settles() {
    let rules = "option yacc; s : 'i', s /1 | 'i', s, 'e', s /2 | 'g';";
    assert_eq!(face_on(&["run"], program(rules), "iigeg").succeeds(), "2 1 ");
    run_with("general", rules, "g").ends_with(1).says(["`option yacc` settles conflicts here"]);
    let report = face_on(&["grammar"], program(rules), "").succeeds();
    assert!(report.contains("conflict: before `e`") && report.contains("1 conflict in all"), "{report}");
}

#[test]
fn option_yacc_ends_the_alternative_that_is_written_first() {
    let rules =
        "option yacc; nothing : /2; s : 'a', nothing /1 | 'a' /3 | many, '.'; many : 'b'+ /4 | 'b' /5;";
    assert_eq!(run_with("lr1", rules, "a").succeeds(), "2 1 ");
    assert_eq!(run_with("lr1", rules, "b.").succeeds(), "4 ");
}

#[test]
fn a_parser_that_would_never_stop_is_refused() {
    let growing = "precedence left 'y'; precedence only high; s : a, s, 'x' /1 | 'y'; a : precedence high;";
    let circling = "option yacc; a : a | 'y'; s : a /1;";
    for rules in [growing, circling] {
        run_with("lr1", rules, "y").ends_with(1).says(["for ever before"]);
    }
    run_with("lr1", "option yacc; s : a, s, 'x' /1 | 'y'; a : ;", "x").ends_with(1).says(["found `x`"]);
}

#[test]
fn alternatives_that_are_never_used_get_a_warning() {
    let ruled_out = "precedence left '+';\ne : e, '+', e /1 | 'n'\n| e, '+', e, '+', 'x';";
    let warning = ":3:3: warning: `e : e, '+', e, '+', 'x'` can never be used";
    face_on(&["check"], program(ruled_out), "").ends_with(0).says([warning]);
    for option in ["", "option yacc;"] {
        let twins = format!("{option} s : 'a'?, 'b' /1\n| 'a'?, 'b' /2;");
        let warning = ":2:3: warning: conflict: two alternatives of `s` are identical";
        face_on(&["check"], program(&twins), "").ends_with(0).says([warning]);
    }
}

#[test]
fn hundreds_of_operators_with_a_few_ranks_make_a_small_program() {
    let ranks: String = (0..40).map(|i| format!("precedence left '<{i}>';\n")).collect();
    let operators: String = (0..450).map(|i| format!("\n| e, '<{i}>', e /{}", i + 2)).collect();
    for (option, method) in [("", "general"), ("option yacc;", "lr1")] {
        let scratch = Scratch::new();
        let assembly = scratch.path("out.ass");
        let source = program(&format!("{option}{ranks}e : 'n' /1{operators};"));
        face_on(&["build", "--method", method, "-o", assembly.to_str().unwrap()], source, "").ends_with(0);
        let assembly = crate::common::read(assembly);
        assert!(assembly.len() < 2_000_000, "{method}: {} bytes", assembly.len());
        assert_eq!(crate::common::ima_on(&[], assembly, "n<0>n<1>n<0>n").succeeds(), "1 1 1 3 2 1 2 ");
    }
}
