//! The files of `editors/` are well formed and keep up with the language.

mod common;

use common::{face_on, read_text};
use serde_json::Value;
use std::collections::BTreeSet;

const RESERVED: &str = "grammaire gram grammar rangée rangee row elt rep proc code nil co if then elsif \
    else end while do for in case when return and or not vector private token skip option precedence \
    extsyn finext";

fn json(path: &str) -> Value {
    serde_json::from_str(&read_text(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
}

/// The strings under this key, at any depth.
fn strings<'a>(value: &'a Value, key: &str) -> Vec<&'a str> {
    match value {
        Value::Array(items) => items.iter().flat_map(|item| strings(item, key)).collect(),
        Value::Object(members) => {
            let below = members.values().flat_map(|member| strings(member, key));
            members.get(key).and_then(Value::as_str).into_iter().chain(below).collect()
        }
        _ => Vec::new(),
    }
}

/// The words of the patterns of the form `(?i)\b(?:one|two)\b`.
fn coloured_words() -> BTreeSet<String> {
    let grammar = json("editors/face.tmLanguage.json");
    let patterns = strings(&grammar, "match").into_iter().chain(strings(&grammar, "begin"));
    let lists = patterns.filter_map(|pattern| pattern.strip_prefix(r"(?i)\b")?.strip_suffix(r"\b"));
    lists.flat_map(|list| list.trim_matches(['(', '?', ':', ')']).split('|')).map(String::from).collect()
}

#[test]
fn every_file_is_json_and_every_reference_exists() {
    for file in ["package", "language-configuration", "tsconfig"] {
        assert!(json(&format!("editors/{file}.json")).is_object());
    }
    let grammar = json("editors/face.tmLanguage.json");
    for reference in strings(&grammar, "include") {
        assert!(grammar["repository"][&reference[1..]].is_object(), "{reference}");
    }
    let extension = &json("editors/package.json")["contributes"]["grammars"][0];
    assert_eq!(extension["scopeName"], grammar["scopeName"]);
    assert_eq!(json(&format!("editors/{}", extension["path"].as_str().unwrap())), grammar);
}

#[test]
fn the_coloured_words_are_the_reserved_words() {
    assert_eq!(coloured_words(), RESERVED.split_whitespace().map(String::from).collect());
    let declares = |name: &str| face_on(&["check"], format!("rep {name}; ()"), "").status == Some(0);
    assert!(declares("ordinary"));
    for word in coloured_words() {
        assert!(!declares(&word), "`{word}` is coloured, but the compiler does not reserve it");
    }
}

#[test]
fn the_lock_file_ties_nobody_to_a_registry() {
    assert_eq!(strings(&json("editors/package-lock.json"), "resolved"), [""; 0]);
}
