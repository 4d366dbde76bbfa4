//! `parse`: the types that a grammar gives, and its trees under every method.

use std::slice::from_ref;

use crate::METHODS;
use crate::common::{Outcome, Random, face_on, seeds};
use crate::repetition::{Grammar, Part, spelt_with};

fn shown(rules: &str) -> String {
    format!("grammar skip blank = ' +'; token n = '[a-z]';\n{rules}\n(write(parse(top)))\n")
}

fn tree(rules: &str, text: &str) -> String {
    let [code, tables] =
        [&["run"][..], &["run", "--no-optimise"]].map(|run| face_on(run, shown(rules), text));
    assert_eq!(code.succeeds(), tables.succeeds());
    code.succeeds()
}

fn run(source: &str, text: &str) -> Outcome {
    face_on(&["run"], source, text)
}

#[test]
fn every_method_makes_the_same_tree() {
    let source = shown(
        "s : '[', items = item+ by ',', mark = '!'?, ']' /top;
         item : head = n, tail = ('+' | '-')* /word | '<', inner = s, '>' /nested;",
    );
    for method in METHODS.into_iter().filter(|method| *method != "total-precedence") {
        let wanted = r#"top((word("a"; ("+", "-")), nested(top((word("b"; ())); "!"))); "")"#;
        assert_eq!(
            face_on(&["run", "--method", method], &source, "[a+-,<[b!]>]").succeeds(),
            wanted,
            "{method}"
        );
    }
    let flat = shown("s : items = n+, '.' /top;");
    assert_eq!(
        face_on(&["run", "--method", "total-precedence"], flat, "ab.").succeeds(),
        r#"top(("a", "b"))"#
    );
}

#[test]
fn fields_gather_what_their_parts_match() {
    let item = "item : v = n /it;";
    for (rules, text, wanted) in [
        ("s : a = item, (',', a = item)* /top;", "x,y", r#"top((it("x"), it("y")))"#),
        ("s : a = ('=', item)?, b = (',', item)* /top;", ",y", r#"top(none; (it("y")))"#),
        ("s : (k = n, '=', v = item)* by ';' /top;", "a=b;c=d", r#"top(("a", "c"); (it("b"), it("d")))"#),
        (
            "s : t = item+ by (op = '+' | op = '-') /top;",
            "a+b-c",
            r#"top((it("a"), it("b"), it("c")); ("+", "-"))"#,
        ),
        (
            "s : path = (n, ('.', n)*), more = ('!', '?'?)* /top;",
            "a . b!!?!",
            r#"top("a . b"; ("!", "!?", "!"))"#,
        ),
        ("s : p = (n+ by '.')+ by ',' /top;", "a.b,c", r#"top(("a.b", "c"))"#),
        ("s : a = n+, '/', b = n+ /top;", "ab/c", r#"top(("a", "b"); ("c"))"#),
        ("s : '1', a = n /top | '2', b = item, a = n /top;", "2xy", r#"top("y"; it("x"))"#),
        ("s : item, a = n, other /top; other : '1' /1 | '2';", "xy1", r#"top("y")"#),
    ] {
        assert_eq!(tree(&format!("{rules} {item}"), text), wanted, "{rules}");
    }
}

#[test]
fn fields_keep_their_order_among_many_optional_parts() {
    let options: Vec<String> = (0..10).map(|i| format!("f{i} = '{i}'?")).collect();
    let rules = format!("s : ({}, ';')+ /top;", options.join(", "));
    assert_eq!(tree(&rules, "09;59;"), r#"top(("0"); (); (); (); (); ("5"); (); (); (); ("9", "9"))"#);
}

const SUMS: &str = "grammar skip blank = '\\s+'; token n = '\\d+' /digits;
    line : value = sum /whole;
    sum : left = sum, '+', right = atom /add | atom;
    atom : value = n /number | '(', sum, ')';\n";

#[test]
fn nodes_have_places_and_made_ones_do_not() {
    let main = r#"record atom = (elt weight);
        ( sum e = parse(whole).value; atom made = number("7");
          made.weight := 2;
          write(text(e.right); " "; column_at(position(e)); " "; column_at(end_position(e.left)); " ";
                made; position(made); text(made); made.weight; e.weight; line());
          error_at(e.right; "here") )"#;
    let outcome = run(&(SUMS.to_owned() + main), " 1 + (2 + 3)");
    outcome.ends_with(1).says(["<stdin>:1:7: error: here"]);
    assert_eq!(outcome.text(), r#"2 + 3 2 3 number("7")0200"#);
}

#[test]
fn entries_run_beside_the_tree() {
    let main = "row proc p; p[digits] = (-> v) v := integer(text()); p[add] = (a, b -> v) v := a + b;
        p[whole] = (v ->) write(v; \" \"); (write(parse(whole; p).value.left))";
    let source = SUMS.to_owned() + main;
    for method in ["lr1", "ll1", "general"] {
        assert_eq!(face_on(&["run", "--method", method], &source, "1+(2+3)").succeeds(), r#"6 number("1")"#);
    }
}

#[test]
fn a_grammar_serves_both_parse_and_analyse() {
    let main = "vector numbers; (analyse(whole; numbers); write(length(numbers); parse(whole).value))";
    assert_eq!(run(&(SUMS.to_owned() + main), "4").succeeds(), r#"3number("4")"#);
}

#[test]
fn extensions_give_the_tree_of_their_meaning() {
    let source = SUMS.replace("grammar", "grammar option extensible;") + "(write(parse(whole).value))";
    let text = "extsyn <atom> := twice [ <sum>.1 ] |-> ( <sum>.1 + 0 ) finext 1 + twice [ 2 ]";
    assert_eq!(run(&source, text).succeeds(), r#"add(number("1"); add(number("2"); number("0")))"#);
}

#[test]
fn a_program_keeps_its_own_parse() {
    let source = "grammar s : 'a' /top; proc parse = (elt n) write(n = top); (parse(top))";
    assert_eq!(run(source, "").succeeds(), "1");
}

#[test]
fn a_grammar_that_gives_no_single_tree_is_refused() {
    for (rules, message) in [
        (
            "s : a = t /top; t : n;",
            ":2:21: error[58]: `parse` needs a tree for `t`, so this alternative needs a label",
        ),
        ("s : a = t /top; t : s, s | n /x;", "exactly one non-terminal"),
        ("s : a = t /top; t : '(', s?, ')' | n /x;", "exactly one non-terminal"),
        ("s : n /top | '1' /1;", "takes a label, not a number"),
        ("s : a = t /top; t : n /top;", "a form of two types, `s` and `t`"),
        ("s : a = text /top; text : n /x;", "`text` is a type already"),
        ("s : a = n, a = n /top;", "a second value"),
        ("s : a = n /top | '1', a = n+ /top;", "is a vector of `text` here"),
        ("s : a = n /top | '1', a = s /x;", "forms that share a field agree on its type"),
        ("s : a = (n | '1', s) /top;", "a text in one alternative of its group, and a tree in another"),
        ("s : a = (b = n, '1') /top;", "stands inside the field `a`"),
        ("s : a = n /top; record s = (elt a);", "the field `a` is declared twice"),
    ] {
        face_on(&["check"], shown(rules), "").ends_with(1).says([message]);
    }
}

/// The symbols of some parts in order, separators aside, each with whether it is repeated.
fn leaves<'a>(parts: &'a [Part], is_repeated: bool, found: &mut Vec<(&'a Part, bool)>) {
    for part in parts {
        match part {
            Part::Terminal(_) | Part::Rule(_) => found.push((part, is_repeated)),
            Part::Group(choices) => choices.iter().for_each(|parts| leaves(parts, is_repeated, found)),
            Part::Optional(item) => leaves(from_ref(item), is_repeated, found),
            Part::Repeated { item, .. } => leaves(from_ref(item), true, found),
        }
    }
}

fn leaves_of(parts: &[Part]) -> Vec<(&Part, bool)> {
    let mut found = Vec::new();
    leaves(parts, false, &mut found);
    found
}

/// Every symbol gets a field of its own, and alternative `j` of rule `i` the label `f{i}a{j}`.
fn with_fields(grammar: &Grammar) -> String {
    let mut count = 0;
    let mut source = String::from("grammar\n");
    for (i, alternatives) in grammar.0.iter().enumerate() {
        let mut field = |symbol: String| {
            count += 1;
            format!("(x{count} = {symbol})")
        };
        let labelled =
            |(j, parts): (usize, &Vec<Part>)| format!("{} /f{i}a{j}", spelt_with(parts, &mut field));
        source += &format!(
            "r{i} : {};\n",
            alternatives.iter().enumerate().map(labelled).collect::<Vec<_>>().join(" | ")
        );
    }
    source + "(write(parse(f0a0)))"
}

/// Makes a text, and the tree that it must have.
struct Deriver<'a> {
    grammar: &'a Grammar,
    random: &'a mut Random,
    text: String,
}

impl<'a> Deriver<'a> {
    fn rule(&mut self, rule: usize) -> String {
        let choice = self.random.below(self.grammar.0[rule].len());
        let parts = &self.grammar.0[rule][choice];
        let mut values = Vec::new();
        self.parts(parts, &mut values);
        let field = |(leaf, is_repeated): (&Part, bool)| {
            let own: Vec<&str> =
                values.iter().filter(|(of, _)| std::ptr::eq(*of, leaf)).map(|(_, v)| &v[..]).collect();
            match (own.first(), leaf) {
                _ if is_repeated => format!("({})", own.join(", ")),
                (Some(value), _) => (*value).to_owned(),
                (None, Part::Rule(_)) => "none".to_owned(),
                (None, _) => "\"\"".to_owned(),
            }
        };
        format!(
            "f{rule}a{choice}({})",
            leaves_of(parts).into_iter().map(field).collect::<Vec<_>>().join("; ")
        )
    }

    fn parts(&mut self, parts: &'a [Part], values: &mut Vec<(&'a Part, String)>) {
        for part in parts {
            let more = if self.text.len() < 25 { self.random.below(3) } else { 0 };
            match part {
                Part::Terminal(letter) => {
                    self.text.push(*letter);
                    values.push((part, format!("\"{letter}\"")));
                }
                Part::Rule(rule) => values.push((part, self.rule(*rule))),
                Part::Group(choices) => self.parts(&choices[more % choices.len()], values),
                Part::Optional(item) => self.parts(&from_ref(&**item)[..more.min(1)], values),
                Part::Repeated { item, separator, may_be_absent } => {
                    for turn in 0..more + usize::from(!may_be_absent) {
                        self.text.extend(separator.filter(|_| turn > 0));
                        self.parts(from_ref(item), values);
                    }
                }
            }
        }
    }
}

#[test]
fn random_grammars_give_the_tree_of_the_derivation_under_every_method() {
    let mut uses = [0; METHODS.len()];
    for seed in seeds(8) {
        let random = &mut Random::new(seed);
        // With a symbol twice in an alternative, two ways through it could spell the same.
        let has_distinct_symbols = |parts: &Vec<Part>| {
            let leaves = leaves_of(parts);
            leaves.iter().enumerate().all(|(i, (leaf, _))| leaves[..i].iter().all(|(other, _)| other != leaf))
        };
        let grammar = std::iter::repeat_with(|| Grammar::random(random))
            .find(|grammar| grammar.0.iter().flatten().all(has_distinct_symbols))
            .unwrap();
        let source = with_fields(&grammar);
        let mut deriver = Deriver { grammar: &grammar, random, text: String::new() };
        let wanted = deriver.rule(0);
        for (method, count) in METHODS.iter().zip(&mut uses) {
            let outcome = face_on(&["run", "--method", method], &source, &deriver.text);
            if outcome.stderr.contains(&format!("`{method}` does not apply"))
                || outcome.stderr.contains("two readings")
            {
                continue;
            }
            assert_eq!(outcome.succeeds(), wanted, "{method}, seed {seed}, {:?}\n{source}", deriver.text);
            *count += 1;
        }
    }
    println!("uses {uses:?}");
    assert!(uses[0] >= 3 && uses[1] >= 3 && uses[5] >= 3, "too little was tried");
}
