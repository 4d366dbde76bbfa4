//! Completion: of the names that are visible at the cursor, or of the terminals that may come there.

use super::client::Client;
use super::index::{Declaration, Index, Word};
use super::machine::Errand;
use super::navigation::detail;
use super::text::{Text, is_in_word};
use super::view::View;
use super::worker::{Inquiry, Language};
use lsp_types::{CompletionItem, CompletionTextEdit, Documentation, Position, Range, TextEdit};
use serde_json::json;
use std::collections::HashSet;
use std::sync::Arc;

/// No rule is likely to take it, so the program says what it expected instead.
const PROBE: &str = "\u{1}";
/// A large program has thousands of names. Only the nearest that fit come with their type and comment.
const MOST_DESCRIBED: usize = 200;
/// How far back a chain of selections is followed.
const LONGEST_CHAIN: usize = 20;

/// The declarations that a name starting at this offset could refer to, the nearest first.
pub fn candidates<'a>(view: &View<'a>, start: usize) -> Vec<&'a Declaration> {
    candidates_within(view, start, LONGEST_CHAIN)
}

fn candidates_within<'a>(view: &View<'a>, start: usize, steps: usize) -> Vec<&'a Declaration> {
    let declarations = view.index.declarations.iter();
    let Some(owner) = before_selector(view, start) else { return visible(view, start) };
    let owner_start = owner.trim_end_matches(is_in_word).len();
    let owners =
        steps.checked_sub(1).map(|steps| candidates_within(view, owner_start, steps)).unwrap_or_default();
    let group = named(view, &owners, &owner[owner_start..]).map(|owner| &owner.members);
    match group.filter(|group| !group.is_empty()) {
        Some(group) => declarations.filter(|member| member.group == *group).collect(),
        None => declarations.filter(|member| member.kind == "field").collect(),
    }
}

/// If the selector comes just before: the text up to the name that it selects from, without its brackets.
fn before_selector<'a>(view: &'a View, start: usize) -> Option<&'a str> {
    let selector = Some(view.index.selector.as_str()).filter(|selector| !selector.is_empty())?;
    let mut before =
        view.text().between(0, start).strip_suffix(selector).filter(|rest| !rest.ends_with(selector))?;
    while before.ends_with([')', ']']) {
        let mut depth = 0;
        let is_opener = |character| {
            depth += i32::from(matches!(character, ')' | ']')) - i32::from(matches!(character, '(' | '['));
            depth == 0
        };
        before = &before[..before.rfind(is_opener).unwrap_or(0)];
    }
    Some(before)
}

fn visible<'a>(view: &View<'a>, offset: usize) -> Vec<&'a Declaration> {
    let seen = view.index.groups_seen.iter().filter(|(file, _)| *file == view.file);
    let groups: Vec<&str> = seen.map(|(_, group)| group.as_str()).chain([""]).collect();
    let distance = |declaration: &Declaration| match declaration.scope {
        Some(scope) => {
            let scope = view.stretch_now(scope);
            scope.touches(view.file, offset).then(|| (0, offset - scope.start))
        }
        None => groups.iter().position(|group| *group == declaration.group).map(|rank| (1, rank)),
    };
    let mut found: Vec<_> =
        view.index.declarations.iter().filter_map(|one| Some((distance(one)?, one))).collect();
    found.sort_by_key(|&(distance, _)| distance);
    found.into_iter().map(|(_, declaration)| declaration).collect()
}

/// The first with this spelling, or else with this spelling in another case.
pub fn named<'a>(view: &View, candidates: &[&'a Declaration], word: &str) -> Option<&'a Declaration> {
    let find = |is_same: fn(&str, &str) -> bool| {
        candidates.iter().copied().find(|declaration| is_same(view.index.spelling(declaration.name), word))
    };
    find(|one, other| one == other).or_else(|| find(str::eq_ignore_ascii_case))
}

fn name_item(index: &Index, client: &Client, declaration: &Declaration) -> CompletionItem {
    let comment = Some(&declaration.comment).filter(|comment| !comment.is_empty());
    CompletionItem {
        label: index.spelling(declaration.name).into(),
        kind: Some(client.completion_kind(&declaration.kind)),
        detail: Some(detail(index, declaration)),
        documentation: comment.cloned().map(Documentation::String),
        ..CompletionItem::default()
    }
}

fn word_item(client: &Client, word: &Word) -> CompletionItem {
    let kind = Some(client.completion_kind(&word.kind));
    CompletionItem { label: word.text.clone(), kind, ..CompletionItem::default() }
}

fn without_repeats(items: impl Iterator<Item = CompletionItem>) -> Vec<CompletionItem> {
    let mut labels = HashSet::new();
    items.filter(|item| labels.insert(item.label.clone())).collect()
}

/// Whether a comment or a text has been opened on this line, and not closed.
pub fn is_quoted(view: &View, offset: usize) -> bool {
    let mut rest = view.text().between(0, offset).rsplit('\n').next().unwrap_or_default();
    loop {
        let openers = view.index.quotes.iter().filter(|(opener, _)| !opener.is_empty());
        let found = openers.filter_map(|(opener, closer)| Some((rest.find(opener)? + opener.len(), closer)));
        let Some((start, closer)) = found.min() else { return false };
        match rest[start..].split_once(closer).filter(|_| !closer.is_empty()) {
            Some((_, after)) => rest = after,
            None => return true,
        }
    }
}

pub fn of_names(view: &View, position: Position) -> Vec<CompletionItem> {
    let start = view.text().word_around(view.offset(position)).0;
    if is_quoted(view, start) {
        return Vec::new();
    }
    let typed = view.text().between(start, view.offset(position));
    let mut described = 0;
    let names = candidates(view, start).into_iter().map(|name| {
        let label = view.index.spelling(name.name);
        if label.starts_with(typed) && described < MOST_DESCRIBED {
            described += 1;
            return name_item(view.index, view.client, name);
        }
        word_item(view.client, &Word { kind: name.kind.clone(), text: label.into() })
    });
    let words = view.index.words.iter().filter(|_| before_selector(view, start).is_none());
    without_repeats(names.chain(words.map(|word| word_item(view.client, word))))
}

/// Has the program read the text up to the word under the cursor. Where it expects the token that declared
/// names are made of, those names are offered.
pub fn of_terminals(view: &View, position: Position) -> Inquiry {
    let (text, offset) = (view.text(), view.offset(position));
    let start = text.word_around(offset).0;
    let document = view.index.files[view.file].path.clone();
    let probed = Text::new([text.between(0, start), PROBE].concat());
    let range = text.range(start, offset, view.client.encoding);
    let terminal_of = |name: &Declaration| {
        let token = view.index.token_at(name.name.file, name.name.start);
        token.map(|token| token.terminal.clone()).unwrap_or_default()
    };
    let item = |name| (terminal_of(name), name_item(view.index, view.client, name));
    let names: Vec<_> = visible(view, start).into_iter().map(item).collect();
    let client = view.client.clone();
    Box::new(move |language: &mut Language, errand: &Errand| {
        let Language::Served(served) = language else { return Ok(json!([])) };
        let mut texts = errand.texts.clone();
        texts.insert(document.clone(), Arc::clone(&probed));
        let report = served.probe(&document, &Errand { texts: &texts, ..*errand });
        let here = report.expected.iter().filter(|(at, _)| (at.file, at.start) == (0, start));
        let (tokens, words): (Vec<&Word>, Vec<&Word>) =
            here.map(|(_, word)| word).partition(|word| word.kind == "token");
        let fits = |terminal: &str| tokens.iter().any(|token| token.text == terminal || terminal.is_empty());
        let names = names.into_iter().filter(|(terminal, _)| fits(terminal)).map(|(_, item)| item);
        let items = without_repeats(words.into_iter().map(|word| word_item(&client, word)).chain(names));
        Ok(json!(items.into_iter().map(|item| replacing(item, range)).collect::<Vec<_>>()))
    })
}

/// An editor's own idea of a word may not be this language's.
fn replacing(item: CompletionItem, range: Range) -> CompletionItem {
    CompletionItem {
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(range, item.label.clone()))),
        ..item
    }
}
