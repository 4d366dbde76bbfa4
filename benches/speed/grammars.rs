//! Writes the benchmark's large grammars, always the same, for FACE and for its peers.

use crate::common::Random;
use anyhow::Result;
use std::collections::BTreeSet;
use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

const TOKENS: [(&str, &str); 3] =
    [("NAME", "[a-z_]+[0-9]+"), ("NUMBER", "[0-9]+"), ("STRING", r#"["][^"]*["]"#)];
const EXPRESSIONS: [(&str, &[&str]); 5] = [
    ("list", &["relation", "list ',' relation"]),
    ("relation", &["sum", "sum '=' sum", "sum '<' sum"]),
    ("sum", &["product", "sum '+' product", "sum '-' product"]),
    ("product", &["operand", "product '*' operand"]),
    ("operand", &["NAME", "NUMBER", "STRING", "NAME '(' list ')'", "'(' relation ')'"]),
];
const MODULUS: usize = 1_000_003;

fn word(random: &mut Random) -> String {
    (0..random.between(3, 9)).map(|_| *random.pick(b"abcdefghiklmnoprstuvw") as char).collect()
}

fn distinct_words(random: &mut Random, count: usize) -> Vec<String> {
    let mut seen = BTreeSet::new();
    std::iter::repeat_with(|| word(random)).filter(|word| seen.insert(word.clone())).take(count).collect()
}

/// A left side and a right side. Its number is its index plus 1.
type Rule = (String, Vec<String>);

/// A hundred commands, each a verb and a list of its own 21 clauses. The rules of a left side are together.
fn large_rules(random: &mut Random, keywords: &[String]) -> Vec<Rule> {
    let (verbs, nouns) = keywords.split_at(100);
    let mut rules = Vec::new();
    let mut add = |left: &str, right: &str| {
        rules.push((left.to_owned(), right.split_whitespace().map(str::to_owned).collect()));
    };
    add("script", "");
    add("script", "script command ';'");
    verbs.iter().for_each(|verb| add("command", &format!("'{verb}' {verb}_clauses")));
    EXPRESSIONS.iter().for_each(|(left, rights)| rights.iter().for_each(|right| add(left, right)));
    for verb in verbs {
        add(&format!("{verb}_clauses"), &format!("{verb}_clause"));
        add(&format!("{verb}_clauses"), &format!("{verb}_clauses {verb}_clause"));
        let mut unused = nouns.to_vec();
        for _ in 0..21 {
            let noun = unused.swap_remove(random.below(unused.len()));
            let second = if random.percent(50) { format!("'{}'", random.pick(nouns)) } else { String::new() };
            let value = random.pick(&["NAME", "NUMBER", "list"]);
            add(&format!("{verb}_clause"), &format!("'{noun}' {second} {value}"));
        }
    }
    rules
}

/// Writes random sentences, and counts the uses of each rule.
struct Speaker<'a> {
    rules: &'a [Rule],
    random: Random,
    uses: Vec<usize>,
    line: String,
}

impl Speaker<'_> {
    fn say(&mut self, symbol: &str, depth: usize) {
        let Self { rules, random, .. } = self;
        let said = match symbol {
            "NAME" => word(random) + "1",
            "NUMBER" => random.below(10_000).to_string(),
            "STRING" => format!("\"{} {}\"", word(random), word(random)),
            _ if symbol.starts_with('\'') => symbol.trim_matches('\'').to_uppercase(),
            _ => {
                let first = rules.iter().position(|(left, _)| left == symbol).unwrap();
                let count = rules[first..].iter().take_while(|(left, _)| left == symbol).count();
                // A few commands and clauses are common, and an expression must end.
                let index = if count > 5 {
                    (0..7).map(|_| random.below(count)).min().unwrap()
                } else if random.percent(50) {
                    random.below(if symbol == "operand" && depth > 9 { 3 } else { count })
                } else {
                    0
                };
                self.uses[first + index] += 1;
                return self.rules[first + index].1.iter().for_each(|part| self.say(part, depth + 1));
            }
        };
        self.line += &(said + " ");
    }
}

/// Writes a text of about `size` bytes in a language the size of SQL, and beside it that language as .face,
/// .y and .l. Both parsers count the uses of each rule, and write the checksum that this gives.
pub fn large(text: &Path, size: usize) -> Result<String> {
    let mut random = Random::new(7);
    let keywords = distinct_words(&mut random, 500);
    let rules = large_rules(&mut random, &keywords);
    fs::write(text.with_extension("face"), large_in_face(&rules)?)?;
    fs::write(text.with_extension("y"), large_in_bison(&rules, &keywords)?)?;
    fs::write(text.with_extension("l"), large_in_flex(&keywords)?)?;

    let mut speaker = Speaker { rules: &rules, random, uses: vec![0; rules.len()], line: String::new() };
    let (mut file, mut written) = (BufWriter::new(File::create(text)?), 0);
    speaker.uses[0] = 1;
    while written < size {
        speaker.say("command", 0);
        speaker.uses[1] += 1;
        written += speaker.line.len() + 1;
        writeln!(file, "{};", std::mem::take(&mut speaker.line).trim_end())?;
    }
    file.flush()?;
    Ok(speaker.uses.iter().fold(0, |sum, uses| (sum * 31 + uses) % MODULUS).to_string())
}

fn large_in_face(rules: &[Rule]) -> Result<String> {
    let mut out = String::from("grammar\n  option caseless;\n  skip blank = '[ \\n]+';\n");
    for (name, pattern) in TOKENS {
        writeln!(out, "  token {name} = '{pattern}';")?;
    }
    let mut numbers = 1..;
    for group in rules.chunk_by(|a, b| a.0 == b.0) {
        let spelt =
            group.iter().zip(&mut numbers).map(|((_, right), n)| format!("{} /{n}", right.join(", ")));
        writeln!(out, "  {} : {};", group[0].0, spelt.collect::<Vec<_>>().join(" | "))?;
    }
    writeln!(out, "row ({}) rep uses;\nrow proc count;", rules.len())?;
    for number in 1..=rules.len() {
        writeln!(out, "count[{number}] = (->) uses[{number}] := uses[{number}] + 1;")?;
    }
    writeln!(
        out,
        "(anapplyse(1; count); rep sum; for n in uses do sum := (sum * 31 + n) % {MODULUS} end; write(sum))"
    )?;
    Ok(out)
}

fn large_in_bison(rules: &[Rule], keywords: &[String]) -> Result<String> {
    let mut out = String::from("%{\n#include <stdio.h>\nint yylex(void);\n");
    writeln!(out, "static void yyerror(const char *why) {{ puts(why); }}\nint uses[{}];\n%}}", rules.len())?;
    writeln!(out, "%token NAME NUMBER STRING K_{}\n%%", keywords.join(" K_"))?;
    let spelt = |symbol: &String| match symbol.strip_prefix('\'') {
        Some(keyword) if keyword.len() > 2 => format!("K_{}", keyword.trim_end_matches('\'')),
        _ => symbol.clone(),
    };
    for (index, (left, right)) in rules.iter().enumerate() {
        writeln!(
            out,
            "{left}: {} {{ uses[{index}]++; }};",
            right.iter().map(spelt).collect::<Vec<_>>().join(" ")
        )?;
    }
    writeln!(out, "%%\nint main(void) {{\n  int sum = 0;\n  if (yyparse()) return 1;")?;
    writeln!(out, "  for (int i = 0; i < {}; i++) sum = (sum * 31 + uses[i]) % {MODULUS};", rules.len())?;
    Ok(out + "  printf(\"%d\", sum);\n}\n")
}

fn large_in_flex(keywords: &[String]) -> Result<String> {
    let mut out = String::from("%option 8bit caseless never-interactive noinput nounput noyywrap\n");
    out += "%{\n#include \"large.tab.h\"\n%}\n%%\n[ \\n]+ ;\n";
    for keyword in keywords {
        writeln!(out, "{keyword} return K_{keyword};")?;
    }
    for (name, pattern) in TOKENS {
        writeln!(out, "{pattern} return {name};")?;
    }
    Ok(out + ". return *yytext;\n")
}

/// A program whose grammar has so many keywords. It reads them all, and writes their count.
pub fn keywords(path: &Path, count: usize) -> Result<String> {
    let words = distinct_words(&mut Random::new(3), count);
    let mut out = String::from("grammar\n  skip blank = ' +';\n  token name = '[a-z]+';\n");
    writeln!(
        out,
        "  words : /top | words, keyword /counted | words, name;\n  keyword : '{}';",
        words.join("' | '")
    )?;
    writeln!(out, "rep total;\nrow proc count;\ncount[counted] = (->) total := total + 1;")?;
    writeln!(
        out,
        r#"(select_source("words"; "zz {}"); anapplyse(top; count); write(total))"#,
        words.join(" ")
    )?;
    fs::write(path, out)?;
    Ok(count.to_string())
}

/// Writes a grammar of binary operators, of which only the first have a rank, and beside it the same as .y.
/// Gives a text, and the postfix row that the program writes for it.
pub fn operators(path: &Path, count: usize, ranked: usize) -> Result<(&'static str, &'static str)> {
    let (mut face, mut bison) = (String::from("grammar\n  skip blank = ' +';\n"), String::from("%token X\n"));
    for number in 1..=count {
        writeln!(bison, "{} O{number}", if number <= ranked { "%left" } else { "%token" })?;
        if number <= ranked {
            writeln!(face, "  precedence left 'o{number}';")?;
        }
    }
    writeln!(face, "  e : 'x' /{}", count + 1)?;
    bison += "%%\ne : X\n";
    for number in 1..=count {
        writeln!(face, "    | e, 'o{number}', e /{number}")?;
        writeln!(bison, "  | e O{number} e")?;
    }
    fs::write(
        path,
        face + ";\nvector row_made;\n(analyse(1; row_made); for n in row_made do write(n; \" \") end)\n",
    )?;
    fs::write(path.with_extension("y"), bison + ";\n")?;
    Ok(("x o1 x o2 x", "451 451 451 2 1"))
}
