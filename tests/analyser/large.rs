//! Random grammars with too many states and keywords to be all code. Their texts are made from known trees,
//! so the right result is known; on spoilt texts the library's table-driven parser is the model.

use crate::common::{Outcome, Random, Scratch, Tool, face, ima, seeds};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

const TOKENS: &str = r#"
  token name = '[a-z_][a-z_0-9é]*';
  token tag = 'ab?:';
  token number = '[0-9]+';
  token string = '"[ !#-\u{10FFFF}]*"';"#;
const SHARED: [(&str, &[&str]); 7] = [
    ("sum", &["term", "sum '+' term", "sum '>>' term"]),
    ("term", &["name", "number", "string", "tag", "'(' sum ')'", "'[' angled ']'", "'@' soft '@'"]),
    ("soft", &["", "name", "number"]),
    ("angled", &["'<' name '>'", "'<' angled '>'"]),
    ("marks", &["", "marks '!'"]),
    ("hollow", &["marks nothing"]),
    ("nothing", &[""]),
];

/// The rest of a run of blanks is a skip by itself only in the first.
const BLANKS: [(&str, [&str; 5]); 2] =
    [(r"[ \n]+", [" ", " ", " ", "\n", "   "]), (r" [ ~]*|\n", [" ", " ", " ~", "\n", "  ~ "])];

struct Language {
    /// By non-terminal: the right sides, each with its number or 0.
    rules: BTreeMap<String, Vec<(Vec<String>, usize)>>,
    keywords: BTreeSet<String>,
    /// Those of `name` and of the skip `remark`, or 0.
    token_numbers: [usize; 2],
    numbers: usize,
    /// A skip's pattern, and some of its texts.
    blanks: (&'static str, [&'static str; 5]),
}

/// Few letters, so that words share their starts, and names often begin like keywords.
fn word(random: &mut Random) -> String {
    (0..random.between(1, 7)).map(|_| *random.pick(b"abcde_") as char).collect()
}

impl Language {
    fn new(random: &mut Random) -> Self {
        let token_numbers = [2, 3].map(|number| if random.percent(50) { number } else { 0 });
        let blanks = *random.pick(&BLANKS);
        let mut language =
            Self { rules: BTreeMap::new(), keywords: BTreeSet::new(), token_numbers, numbers: 3, blanks };
        while language.keywords.len() < 150 {
            language.keywords.insert(word(random));
        }
        let keywords: Vec<_> = language.keywords.iter().map(|word| format!("'{word}'")).collect();
        let mut add = |random: &mut Random, left: &str, right: &str| {
            language.numbers += 1;
            let number = if random.percent(75) { language.numbers } else { 0 };
            let right = right.split_whitespace().map(str::to_owned).collect();
            language.rules.entry(left.to_owned()).or_default().push((right, number));
        };
        SHARED.iter().for_each(|(left, rights)| rights.iter().for_each(|right| add(random, left, right)));
        keywords.iter().step_by(2).for_each(|keyword| add(random, "soft", keyword));
        for (verb, keyword) in keywords.iter().enumerate() {
            add(random, "command", &format!("{keyword} part{verb} ';'"));
            let first = random.below(keywords.len());
            for noun in keywords.iter().cycle().skip(first).step_by(7).take(2) {
                let mut right = noun.clone();
                for _ in 0..random.below(4) {
                    let part = random.pick(&["sum", "name", "angled", "hollow", "number", "term", "sum"]);
                    write!(right, " {part} {}", random.pick(&keywords)).unwrap();
                }
                write!(right, " {}", random.pick(&["sum", "marks", ""])).unwrap();
                add(random, &format!("part{verb}"), &right);
            }
        }
        language
    }

    /// Each entry writes its number and the length of its text. `main` runs the analysis.
    fn program(&self, main: &str) -> String {
        let mut out =
            format!("grammar{TOKENS}\n  skip blank = '{}';\n  skip remark = '#[^\\n]*'", self.blanks.0);
        let label = |number| if number == 0 { String::new() } else { format!(" /{number}") };
        out = out.replacen("é]*'", &format!("é]*'{}", label(self.token_numbers[0])), 1);
        writeln!(
            out,
            "{};\n  script : commands /1;\n  commands : | commands, command;",
            label(self.token_numbers[1])
        )
        .unwrap();
        for (left, rights) in &self.rules {
            let rights: Vec<_> =
                rights.iter().map(|(right, number)| right.join(", ") + &label(*number)).collect();
            writeln!(out, "  {left} : {};", rights.join(" | ")).unwrap();
        }
        out += "vector result;\nrow proc show;\n";
        for number in (2..=self.numbers).filter(|&number| has_entry(number)) {
            writeln!(out, r#"show[{number}] = (->) write(label(); ":"; length(text()); " ");"#).unwrap();
        }
        out + main
    }
}

fn has_entry(number: usize) -> bool {
    !number.is_multiple_of(5)
}

/// A text, and the numbers of its tree with the lengths of their texts.
struct Sentence<'a> {
    language: &'a Language,
    text: String,
    postfix: Vec<(usize, usize)>,
}

impl Sentence<'_> {
    fn note(&mut self, number: usize, start: usize) {
        self.postfix.extend((number != 0).then_some((number, self.text.len() - start)));
    }

    /// Gives the start of its first terminal, if it has one.
    fn say(&mut self, random: &mut Random, symbol: &str, depth: usize) -> Option<usize> {
        let language = self.language;
        if let Some(rights) = language.rules.get(symbol) {
            let (right, number) = if depth > 7 { &rights[0] } else { random.pick(rights) };
            let starts: Vec<_> = right.iter().filter_map(|part| self.say(random, part, depth + 1)).collect();
            self.note(*number, starts.first().copied().unwrap_or(self.text.len()));
            return starts.first().copied();
        }
        // Without a blank, two closing brackets look like `>>`, which must be set aside.
        if symbol != "'>'" {
            self.text += *random.pick(&language.blanks.1);
            if random.percent(3) {
                let start = self.text.len();
                self.text += "# a remark";
                self.note(language.token_numbers[1], start);
                self.text += "\n";
            }
        }
        let start = self.text.len();
        let mut run = |bytes: &[&str]| (0..random.below(40)).map(|_| *random.pick(bytes)).collect::<String>();
        self.text += &match symbol {
            "number" => "1".to_owned() + &run(&["0", "9"]),
            "tag" => random.pick(&["a:", "ab:"]).to_string(),
            "string" => format!("\"{}\"", run(&[" ", "!", "#", "a", "z", "~", "\x7f", "a", "a", "é"])),
            "name" => {
                let mut name =
                    word(random) + *random.pick(&["", "", "", "0", "z9", "é", "_a_very_long_name_z0_9"]);
                while language.keywords.contains(&name) {
                    name.push('a');
                }
                name
            }
            _ => symbol.trim_matches('\'').to_owned(),
        };
        self.note(if symbol == "name" { language.token_numbers[0] } else { 0 }, start);
        Some(start)
    }
}

fn sentence<'a>(language: &'a Language, random: &mut Random, size: usize) -> Sentence<'a> {
    let mut sentence = Sentence { language, text: String::new(), postfix: Vec::new() };
    while sentence.text.len() < size {
        sentence.say(random, "command", 0);
    }
    sentence
}

/// The main expression, and whether it runs the entries and writes the row.
const USES: [(&str, bool, bool); 3] = [
    ("(anapplyse(1; show))", true, false),
    (r#"(analyse(1; result); for n in result do write(n; " ") end)"#, false, true),
    (r#"(anapplyse(1; result; show); for n in result do write(n; " ") end)"#, true, true),
];

fn wanted(sentence: &Sentence, runs_entries: bool, writes_row: bool) -> String {
    let shown = sentence.postfix.iter().filter(|(number, _)| runs_entries && has_entry(*number));
    let row = sentence.postfix.iter().map(|(number, _)| number).chain(&[1]).filter(|_| writes_row);
    shown
        .map(|(number, length)| format!("{number}:{length} "))
        .chain(row.map(|number| format!("{number} ")))
        .collect()
}

/// Puts in bytes that lie just outside the ranges of the tokens, among others.
fn spoil(random: &mut Random, text: &str) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..random.between(1, 3) {
        let at = random.below(bytes.len());
        bytes[at] = *random.pick(b"\0\x1f\"/:`{^;a \xff");
    }
    bytes
}

fn assert_alike(got: &Outcome, model: &Outcome, seed: u64) {
    assert!((got.status, &got.stdout) == (model.status, &model.stdout), "seed {seed}: the results differ");
    assert_eq!(got.stderr, model.stderr, "seed {seed}");
}

/// Writes a random program in the scratch folder, and builds it with each set of options.
fn build(scratch: &Scratch, language: &Language, main: &str, builds: &[(&[&str], &str)]) {
    let program = scratch.file("large.face", language.program(main));
    for (options, file) in builds {
        face()
            .args(["build", "--method", "lr1"])
            .args(*options)
            .arg(&program)
            .arg("-o")
            .arg(scratch.path(file))
            .run()
            .ends_with(0);
    }
}

#[test]
fn code_and_tables_together_give_the_tree_and_the_messages() {
    for seed in seeds(6) {
        let (scratch, mut random) = (Scratch::new(), Random::new(seed));
        let (language, (main, runs_entries, writes_row)) =
            (Language::new(&mut random), USES[seed as usize % 3]);
        build(&scratch, &language, main, &[(&[], "mixed.ass"), (&["--no-optimise"], "tables.ass")]);
        let run = |file, text: &[u8]| ima().arg(scratch.path(file)).input(text).run();
        for size in [1, 300, 60_000] {
            let sentence = sentence(&language, &mut random, size);
            for file in ["mixed.ass", "tables.ass"] {
                let got = run(file, sentence.text.as_bytes()).succeeds();
                assert!(got == wanted(&sentence, runs_entries, writes_row), "seed {seed}: {file} is wrong");
            }
            let spoilt = spoil(&mut random, &sentence.text);
            assert_alike(&run("mixed.ass", &spoilt), &run("tables.ass", &spoilt), seed);
        }
    }
}

/// As C, runs of bytes are passed many at a time, and a long file is mapped and then dropped bit by bit.
#[test]
fn so_do_they_in_c_from_a_long_file() {
    for seed in seeds(1) {
        let (scratch, mut random) = (Scratch::new(), Random::new(seed));
        let language = Language::new(&mut random);
        let main = "(anapplyse(1; show); rep byte := get(), sum; \
                    while byte /= nil do sum := (sum * 31 + byte) % 1000003; byte := get() end; write(sum))";
        build(
            &scratch,
            &language,
            main,
            &[(&["--target", "c"], "large.c"), (&["--no-optimise"], "tables.ass")],
        );
        Tool::new("cc")
            .args(["-std=c11", "large.c", "-o", "large"])
            .folder(scratch.root())
            .run()
            .ends_with(0);
        let long = sentence(&language, &mut random, 700_000).text.replace("a remark", "a\0remark");
        let short = sentence(&language, &mut random, 2_000).text;
        let mut texts = vec![long.clone().into_bytes(), spoil(&mut random, &long)];
        texts.extend((0..20).map(|_| spoil(&mut random, &short)));
        for (index, text) in texts.iter().enumerate() {
            let file = scratch.file("text", text);
            let from_file = |words: &[&str]| {
                let shell = Tool::new("sh").args(["-c", r#"exec "$@" < text"#, "sh"]);
                shell.args(words).folder(scratch.root()).run()
            };
            let model = ima().arg(scratch.path("tables.ass")).input(text).run();
            assert_alike(&from_file(&["./large"]), &model, seed);
            if index == 0 {
                assert!(Tool::new(scratch.path("large")).arg(file).run().succeeds() == model.succeeds());
            }
        }
    }
}
