//! Options, groups and repetitions, against the same grammars written out by the plainest method.

use std::collections::BTreeMap;
use std::slice::from_ref;

use crate::agreement::{first_error, run_source};
use crate::common::{Random, face_on, seeds};
use crate::{METHODS, program, run_with};

#[derive(Clone, PartialEq)]
pub enum Part {
    Terminal(char),
    Rule(usize),
    Group(Vec<Vec<Part>>),
    Optional(Box<Part>),
    Repeated { item: Box<Part>, separator: Option<char>, may_be_absent: bool },
}

const RULES: usize = 3;

fn terminal(random: &mut Random) -> char {
    char::from(b'a' + random.below(12) as u8)
}

/// Something that is not empty and has no sign after it.
fn unit(random: &mut Random, rule: usize, depth: usize) -> Part {
    if depth > 0 && random.percent(25) {
        let choice = |random: &mut Random| {
            let mut parts = vec![Part::Terminal(terminal(random))];
            parts.extend((0..random.below(2)).map(|_| part(random, rule, depth - 1)));
            parts
        };
        Part::Group((0..1 + random.below(2)).map(|_| choice(random)).collect())
    } else if rule + 1 < RULES && random.percent(25) {
        Part::Rule(rule + 1 + random.below(RULES - rule - 1))
    } else {
        Part::Terminal(terminal(random))
    }
}

fn part(random: &mut Random, rule: usize, depth: usize) -> Part {
    let item = Box::new(unit(random, rule, depth));
    match random.below(10) {
        0..=2 => Part::Optional(item),
        3..=4 => {
            let separator = random.percent(40).then(|| terminal(random));
            Part::Repeated { item, separator, may_be_absent: random.percent(50) }
        }
        _ => *item,
    }
}

fn alternative(random: &mut Random, rule: usize) -> Vec<Part> {
    let mut parts: Vec<Part> = (0..1 + random.below(3)).map(|_| part(random, rule, 2)).collect();
    if random.percent(15) {
        // Enough ways to need a rest.
        parts.extend(('m'..='s').map(|letter| Part::Optional(Box::new(Part::Terminal(letter)))));
    }
    if random.percent(15) {
        let nested = vec![Part::Terminal('('), Part::Rule(0), Part::Terminal(')')];
        parts.push(Part::Optional(Box::new(Part::Group(vec![nested]))));
    }
    parts
}

/// `symbol` may add to the spelling of each terminal and rule.
pub fn spelt_with(parts: &[Part], symbol: &mut dyn FnMut(String) -> String) -> String {
    let mut spelt = |part: &Part| match part {
        Part::Terminal(letter) => symbol(format!("'{letter}'")),
        Part::Rule(rule) => symbol(format!("r{rule}")),
        Part::Group(choices) if choices.len() == 1 && choices[0].len() == 1 => {
            spelt_with(&choices[0], symbol)
        }
        Part::Group(choices) => {
            format!(
                "({})",
                choices.iter().map(|parts| spelt_with(parts, symbol)).collect::<Vec<_>>().join(" | ")
            )
        }
        Part::Optional(item) => spelt_with(from_ref(item), symbol) + "?",
        Part::Repeated { item, separator, may_be_absent } => {
            let by = separator.map_or(String::new(), |letter| format!(" by '{letter}'"));
            format!("{}{}{by}", spelt_with(from_ref(item), symbol), if *may_be_absent { '*' } else { '+' })
        }
    };
    parts.iter().map(&mut spelt).collect::<Vec<_>>().join(", ")
}

fn spelt_sequence(parts: &[Part]) -> String {
    spelt_with(parts, &mut |symbol| symbol)
}

fn spelt(part: &Part) -> String {
    spelt_sequence(from_ref(part))
}

type Ways = Vec<Vec<String>>;

/// By the spelling of an `x+`: the name of its rule, and the rule.
#[derive(Default)]
struct Lists(BTreeMap<String, (String, String)>);

fn distinct(ways: impl IntoIterator<Item = Vec<String>>) -> Ways {
    let mut ways: Ways = ways.into_iter().collect();
    ways.sort();
    ways.dedup();
    ways
}

impl Lists {
    fn sequence(&mut self, parts: &[Part]) -> Ways {
        parts.iter().fold(vec![vec![]], |before, part| {
            let after = self.ways(part);
            distinct(before.iter().flat_map(|head| after.iter().map(|tail| [&head[..], tail].concat())))
        })
    }

    fn ways(&mut self, part: &Part) -> Ways {
        match part {
            Part::Terminal(_) | Part::Rule(_) => vec![vec![spelt(part)]],
            Part::Group(choices) => distinct(choices.iter().flat_map(|parts| self.sequence(parts))),
            Part::Optional(item) => distinct(self.ways(item).into_iter().chain([vec![]])),
            Part::Repeated { item, separator, may_be_absent } => {
                let items: Vec<String> = self.ways(item).iter().map(|way| way.join(", ")).collect();
                let name = format!("list{}", self.0.len());
                let by = separator.map_or(String::new(), |letter| format!("'{letter}', "));
                let rule: Vec<String> =
                    items.iter().map(|item| format!("{item} | {name}, {by}{item}")).collect();
                let key = format!("{} {by}", spelt(item));
                let mut ways = vec![vec![self.0.entry(key).or_insert((name, rule.join(" | "))).0.clone()]];
                ways.extend(may_be_absent.then(Vec::new));
                ways
            }
        }
    }
}

pub struct Grammar(pub Vec<Vec<Vec<Part>>>);

impl Grammar {
    pub fn random(random: &mut Random) -> Self {
        Self(
            (0..RULES)
                .map(|rule| (0..1 + random.below(2)).map(|_| alternative(random, rule)).collect())
                .collect(),
        )
    }

    /// `spell` gives the alternatives that stand for one.
    fn source(&self, mut spell: impl FnMut(&[Part]) -> Vec<String>) -> String {
        let mut source = String::from("row proc show;\n");
        // Messages list terminals in the order of their first use.
        let letters: String = ('a'..='s').map(|letter| format!("'{letter}', ")).collect();
        let mut rules = format!("grammar\n  unused : {letters}'(', ')';\n");
        let mut number = 0;
        for (rule, alternatives) in self.0.iter().enumerate() {
            let mut numbered = Vec::new();
            for parts in alternatives {
                number += 1;
                source += &format!("show[{number}] = (->) write(\"{number}(\"; text(); \") \");\n");
                numbered.extend(spell(parts).iter().map(|way| format!("{way} /{number}")));
            }
            rules += &format!("  r{rule} : {};\n", numbered.join(" | "));
        }
        source + &rules
    }

    fn written_out(&self) -> String {
        let mut lists = Lists::default();
        let source = self.source(|parts| lists.sequence(parts).iter().map(|way| way.join(", ")).collect());
        lists.0.values().fold(source, |source, (name, rule)| source + &format!("  {name} : {rule};\n"))
    }

    /// Adds a text of the part, unless that goes on for too long.
    fn derive(&self, part: &Part, random: &mut Random, text: &mut String) {
        let parts = match part {
            _ if text.len() > 25 => return,
            Part::Terminal(letter) => return text.push(*letter),
            Part::Rule(rule) => random.pick(&self.0[*rule]).clone(),
            Part::Group(choices) => random.pick(choices).clone(),
            Part::Optional(item) => vec![*item.clone(); random.below(2)],
            Part::Repeated { item, separator, may_be_absent } => {
                let count = random.below(3) + usize::from(!may_be_absent);
                let with_separator = |_| separator.map(Part::Terminal).into_iter().chain([*item.clone()]);
                (0..count).flat_map(with_separator).skip(usize::from(separator.is_some())).collect()
            }
        };
        parts.iter().for_each(|part| self.derive(part, random, text));
    }

    fn text(&self, random: &mut Random) -> String {
        let mut text = String::new();
        self.derive(&Part::Rule(0), random, &mut text);
        if random.percent(10) {
            text.insert(random.below(text.len() + 1), terminal(random));
        }
        text
    }
}

#[test]
fn repetition_means_its_written_out_form_and_brings_no_conflict() {
    let mut uses = [0; METHODS.len()];
    for seed in seeds(12) {
        let random = &mut Random::new(seed);
        let grammar = Grammar::random(random);
        let (short, long) = (grammar.source(|parts| vec![spelt_sequence(parts)]), grammar.written_out());
        let texts: Vec<String> = (0..15).map(|_| grammar.text(random)).collect();
        let is_lr1 = run_source(&long, "lr1", &texts).is_some();
        let model = run_source(&long, "general", &texts).unwrap();
        for (method, count) in METHODS.iter().zip(&mut uses) {
            let context = format!("{method}, seed {seed}\n{short}{texts:?}");
            let outcome = run_source(&short, method, &texts);
            assert!(*method != "lr1" || outcome.is_some() == is_lr1, "{context}");
            let Some(outcome) = outcome else { continue };
            *count += 1;
            assert_eq!(outcome.text(), model.text(), "{context}");
            for index in 0..texts.len() {
                // The two grammars name different pieces as ambiguous.
                let [found, wanted] = [&outcome, &model]
                    .map(|run| first_error(run, index).filter(|(_, message)| !message.contains("ambiguous")));
                assert_eq!(found, wanted, "{context}");
            }
        }
    }
    println!("uses {uses:?}");
    assert!(uses[0] >= 3 && uses[1] >= 3, "too little was tried");
}

#[test]
fn every_method_takes_options_and_lists_that_suit_it() {
    let rules = "s : '[', item+ by ',', '!'?, ']' /1; item : ('a' | 'b'), 'c'* /2 | '<', s, '>' /3;";
    for method in METHODS.into_iter().filter(|method| *method != "total-precedence") {
        assert_eq!(run_with(method, rules, "[acc,<[b!]>]").succeeds(), "2 2 1 3 1 ", "{method}");
    }
    run_with("total-precedence", rules, "").ends_with(1).says(["both hold from `'['` to `item+ by ','`"]);
    assert_eq!(run_with("total-precedence", "s : ('a' | 'b')+, 'c'?, 'd' /1;", "abad").succeeds(), "1 ");
}

#[test]
fn many_optional_parts_stay_cheap() {
    let options: String = (0..60).map(|i| format!("'<{i}>'?, ")).collect();
    let rules = format!("s : {options}'x' /1 | '<7>', 'y' /2;");
    assert_eq!(run_with("lr1", &rules, "<0><7><33><59>x").succeeds(), "1 ");
    assert_eq!(run_with("lr1", &rules, "<7>y").succeeds(), "2 ");
    run_with("lr1", &rules, "<33><7>x").ends_with(1).says(["<stdin>:1:5: error: found `<7>`"]);
    let report = face_on(&["grammar"], program(&rules), "").succeeds();
    let states = report.split(" LR(1) states").next().unwrap().rsplit(' ').next().unwrap();
    assert!(states.parse::<usize>().unwrap() < 2000, "{report}");
}

#[test]
fn an_item_that_may_be_empty_and_equal_options_are_not_ambiguous() {
    let rules = format!("s : ('b'?)+, {}'x' /1;", "'a'?, ".repeat(20));
    for text in ["x", "bbaaax"] {
        assert_eq!(run_with("lr1", &rules, text).succeeds(), "1 ");
    }
}

#[test]
fn messages_spell_repetition_as_it_is_written() {
    let rules = "s : ('a', 'b'? | 'c')+ by ',', (',', 'c')? /1;";
    run_with("lr1", rules, "").ends_with(1).says(["`('a', 'b'? | 'c')+ by ',' : ", "1 conflict in all"]);
    run_with("general", "s : w*, 'x'?, w+ /1; w : 'w';", "wwww")
        .ends_with(1)
        .says(["this `s`", "s(w+(w(w) w(w)"]);
    run_with("lr1", "s : 'a'* 'b' /1;", "").ends_with(1).says(["found quoted"]);
    run_with("lr1", "s : 'a'* with 'b' /1;", "")
        .ends_with(1)
        .says([":1:18: error[51]: expected `,` before `with`"]);
    run_with("lr1", "s : 'a' /1; : ' '+;", "").ends_with(1).says(["error[52]"]);
    let stack = "grammar token n = '[0-9]' /2; s : n+ /1;
        row proc p; p[2] = (-> v) v := 0; p[1] = (v ->) write(v); (anapplyse(1; p))";
    face_on(&["check"], stack, "")
        .ends_with(0)
        .says(["the height of the stack after `n+` depends on the text"]);
}

#[test]
fn a_tree_has_no_node_for_a_list_or_a_rest() {
    let options: String = ('a'..='j').map(|letter| format!("'{letter}'?, ")).collect();
    let source = program(&format!("s : {options}item* by ',' /1; item : 'x' /2;"));
    let tree = "s /1\n  'a'\n  'j'\n  item /2\n    'x'\n  ','\n  item /2\n    'x'\n";
    assert_eq!(face_on(&["parse"], source, "ajx,x").succeeds(), tree);
}

#[test]
fn extensions_work_inside_repetitions() {
    let rules = "option extensible; skip blank = ' +'; token n = '[0-9]' /3;
        s : item+ by ';' /1; item : 'put', n*, '!'? /2 | '(', s, ')';";
    let text =
        "extsyn <item> := twice [ <item>.1 ] |-> ( <item>.1 ; <item>.1 ) finext put; twice [ put 1 2 ! ]";
    assert_eq!(run_with("lr1", rules, text).succeeds(), "2 3 3 2 3 3 2 1 1 ");
}
