//! A damaged program, grammar or text ends in a result or in a located message, never in a panic.

use super::Folder;
use super::analysis::{SHOW, SUMS};
use super::random::{Random, seeds};

/// No procedure is named here, since a new call could make a program loop, as it is entitled to.
const INSERTIONS: &str = r#"( ) [ ] ; , : := = + - | / * ' " \ co nil rep row elt proc p1 p2 pa n rules 0 1
    2147483647 é \x ^ (1,0) (0,2) "a" 'a' sum"#;

const PROCEDURES: &str = "proc elt larger = (elt pa; rep pb) pa > pb : pa, pb;
    proc cut = (row rep pr) (row rep ps = slice(pr; 1; 2); rep pa = ps[2]; pa := larger(n; pa) - n);
    g[start] = (0, 2) (p1 := intern(n; \"x\"); (row rep pa = spelling(p1); cut(pa); write(pa)));\n";

fn mutate(text: &mut Vec<u8>, random: &mut Random) {
    let at = random.below(text.len() + 1);
    let end = (at + random.below(6)).min(text.len());
    let insertions: Vec<_> = INSERTIONS.split_whitespace().collect();
    let replacement = match random.below(4) {
        0 => Vec::new(),
        1 => vec![random.below(256) as u8],
        2 => text[at..end].repeat(2),
        _ => format!(" {} ", random.pick(&insertions)).into_bytes(),
    };
    text.splice(at..end, replacement);
}

#[test]
fn damage_is_survived() {
    let (mut successes, mut failures) = (0, 0);
    for seed in seeds(1500) {
        let mut random = Random::new(seed);
        let mut texts =
            [&format!("{PROCEDURES}{SHOW}"), SUMS, "show 1 + (2 ++ 3); # é\nshow 4;"].map(Vec::from);
        for _ in 0..=random.below(2) {
            let which = random.below(texts.len());
            mutate(&mut texts[which], &mut random);
        }
        let outcome = Folder::with(&[("a.face", &texts[0]), ("a.grammar", &texts[1])]).run(&texts[2]);
        if outcome.status == 0 {
            successes += 1;
        } else {
            failures += 1;
            let fields: Vec<_> = outcome.messages.splitn(4, ':').collect();
            let is_located = matches!(fields[..], [_, line, column, rest]
                if line.parse::<u32>().is_ok() && column.parse::<u32>().is_ok() && rest.starts_with(" error: "));
            assert!(is_located, "seed {seed}: {}", outcome.messages);
        }
    }
    assert!(successes * 20 > failures && failures * 20 > successes, "{successes} ran, {failures} failed");
}
