//! The tables of Colmerauer's thesis, as `face grammar --matrices` prints them. A name such as `+-` stands for
//! several terminals with the same line and column, and a capital for a non-terminal.

use crate::common::face_on;
use crate::{G4, program};
use std::collections::BTreeSet;

/// (from, relation, to)
type Relations = BTreeSet<(String, String, String)>;

/// Reads the matrix whose heading is the first line, naming symbols as `symbols` does.
fn read_matrix(lines: &[Vec<&str>], symbols: impl Fn(&str) -> Vec<String>) -> Option<Relations> {
    let (heading, mut relations) = (&lines[0], Relations::new());
    for (line, name) in lines.get(1..=heading.len())?.iter().zip(heading) {
        let cells = line.strip_prefix(&[*name]).filter(|cells| cells.len() == heading.len())?;
        for (cell, to) in cells.iter().zip(heading).filter(|(cell, _)| **cell != ".") {
            for from in symbols(name) {
                relations.extend(symbols(to).into_iter().map(|to| (from.clone(), cell.to_string(), to)));
            }
        }
    }
    Some(relations)
}

fn words(text: &str) -> Vec<Vec<&str>> {
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>()).filter(|l| !l.is_empty()).collect()
}

#[track_caller]
fn assert_printed(rules: &str, table: &str) {
    let spell = |c: char| if c.is_uppercase() { c.to_lowercase().to_string() } else { format!("'{c}'") };
    let wanted = read_matrix(&words(table), |name| name.chars().map(spell).collect()).unwrap();
    let report = face_on(&["grammar", "--matrices"], program(rules), "").ends_with(0).text();
    let lines = words(&report);
    let mut printed =
        (0..lines.len()).filter_map(|at| read_matrix(&lines[at..], |name| vec![name.to_owned()]));
    assert!(printed.any(|matrix| matrix == wanted), "wanted\n{table}\nin\n{report}");
}

#[test]
fn total_precedence_of_g4() {
    let table = "
           S  X  Y  U  V  A  B  a  b  c
        S  .  .  .  .  .  .  .  .  .  .
        X  .  .  .  .  .  .  .  .  .  .
        Y  .  .  .  .  .  .  .  .  .  .
        U  .  .  .  .  .  =  .  <  .  .
        V  .  .  =  .  .  .  =  <  <  .
        A  .  .  .  .  .  >  .  >  .  .
        B  .  .  >  .  .  .  >  >  >  .
        a  .  =  =  =  =  >  =  <  <  =
        b  .  .  >  =  .  =  >  <  <  .
        c  .  .  .  .  .  .  .  .  .  .";
    assert_printed(G4, table);
}

#[test]
fn left_right_precedence_of_g7() {
    let table = "
            ab  (  )  R  +-
        ab  .   .  >  >  <
        (   <   <  .  =  .
        )   .   .  >  >  <
        R   <   <  =  .  .
        +-  >   >  .  .  .";
    assert_printed("S : 'a' /1 | 'b' | '(', S, R, S, ')'; R : '+' | '-';", table);
}

#[test]
fn left_right_precedence_of_g8() {
    let rules = "A : P, B /1 | A, P, B | B; B : B, M, C | C; C : '(', A, ')' | 'a';
                 P : '+' | '-'; M : '*' | '/';";
    let table = "
            a  +-  */  (  )  P  M
        a   .  <   <   .  >  >  >
        +-  >  .   .   >  .  .  .
        */  >  .   .   >  .  .  .
        (   <  <   .   <  =  <  <
        )   .  <   <   .  >  >  >
        P   <  .   .   <  >  >  <
        M   <  .   .   <  >  >  >";
    assert_printed(rules, table);
}

#[test]
fn terminal_precedence_of_g8_without_its_operator_rules() {
    let rules = "A : '+', B /1 | '-', B | A, '+', B | A, '-', B | B;
                 B : B, '*', C | B, '/', C | C; C : '(', A, ')' | 'a';";
    let table = "
            a  +-  */  (  )
        a   .  >   >   .  >
        +-  <  >   <   <  >
        */  <  >   >   <  >
        (   <  <   <   <  =
        )   .  >   >   .  >";
    assert_printed(rules, table);
}
