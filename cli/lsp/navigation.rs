//! Definition, references and hover.

use super::completion;
use super::index::{Declaration, Index, Place};
use super::view::View;
use lsp_types::{DocumentHighlight, Hover, HoverContents, Location, MarkupContent, MarkupKind, Position};

/// A name under the cursor: where it is now, and where its declaration is in the index.
pub struct Name {
    pub at: Place,
    pub declared: Place,
}

/// The second places of the pairs whose first place is under the cursor. Of two neighbours, the later wins.
fn under_cursor(
    view: &View,
    pairs: impl Iterator<Item = (Place, Place)>,
    offset: usize,
) -> Vec<(Place, Place)> {
    let then = view.offset_then(offset);
    let near = pairs.filter(|(at, _)| at.touches(view.file, then));
    let mut found: Vec<_> = near.filter_map(|(at, to)| Some((view.name_now(at)?, to))).collect();
    found.retain(|(at, _)| at.touches(view.file, offset));
    let last = found.iter().map(|(at, _)| at.start).max();
    found.retain(|(at, _)| Some(at.start) == last);
    found
}

/// A name that the index has not seen is sought by its spelling among those that are visible there.
pub fn name_at(view: &View, position: Position) -> Option<Name> {
    let (index, offset) = (view.index, view.offset(position));
    let declarations = index.declarations.iter().map(|declaration| (declaration.name, declaration.name));
    let known = under_cursor(view, declarations.chain(index.references.iter().copied()), offset);
    if let Some(&(at, declared)) = known.first() {
        return Some(Name { at, declared });
    }
    let (start, end) = view.text().word_around(offset);
    let word = Some(view.text().between(start, end))
        .filter(|word| !word.is_empty() && !view.is_exact && !completion::is_quoted(view, start))?;
    let declared = completion::named(view, &completion::candidates(view, start), word)?.name;
    Some(Name { at: Place { file: view.file, start, end }, declared })
}

pub fn definition(view: &View, position: Position) -> Option<Vec<Location>> {
    let leads = under_cursor(view, view.index.leads.iter().copied(), view.offset(position));
    let mut targets: Vec<Place> = leads.into_iter().map(|(_, to)| to).collect();
    if targets.is_empty() {
        targets.push(name_at(view, position)?.declared);
    }
    let locations: Vec<_> = targets.into_iter().filter_map(|target| view.location(target)).collect();
    Some(locations).filter(|locations| !locations.is_empty())
}

pub fn occurrences(index: &Index, declared: Place) -> Vec<Place> {
    let mut places: Vec<Place> = index.uses(declared).chain([declared]).collect();
    places.sort();
    places
}

pub fn references(view: &View, position: Position, with_declaration: bool) -> Option<Vec<Location>> {
    let declared = name_at(view, position)?.declared;
    let places =
        occurrences(view.index, declared).into_iter().filter(|&at| with_declaration || at != declared);
    Some(places.filter_map(|at| view.location(at)).collect())
}

pub fn highlights(view: &View, position: Position) -> Option<Vec<DocumentHighlight>> {
    let places = occurrences(view.index, name_at(view, position)?.declared);
    let here = places.into_iter().filter(|at| at.file == view.file).filter_map(|at| view.name_now(at));
    Some(here.map(|at| DocumentHighlight { range: view.range(at), kind: None }).collect())
}

pub fn hover(view: &View, position: Position) -> Option<Hover> {
    let (at, detail, comment) = match name_at(view, position) {
        Some(Name { at, declared }) => {
            let declaration = view.index.declaration(declared)?;
            (at, detail(view.index, declaration), comment(view.index, declaration))
        }
        None => {
            let offset = view.offset(position);
            let hints = view.index.hints.iter().filter(|(at, _)| at.file == view.file);
            let mut hints = hints.filter_map(|(at, hint)| Some((view.name_now(*at)?, hint)));
            let (at, hint) = hints.find(|(at, _)| at.touches(view.file, offset))?;
            (at, hint.clone(), String::new())
        }
    };
    let (kind, value) = if view.client.takes_markdown {
        (MarkupKind::Markdown, format!("{}\n\n{}", fenced(&detail), escaped(&comment)))
    } else {
        (MarkupKind::PlainText, format!("{detail}\n\n{comment}"))
    };
    let contents = HoverContents::Markup(MarkupContent { kind, value: value.trim_end().into() });
    Some(Hover { contents, range: Some(view.range(at)) })
}

pub fn detail(index: &Index, declaration: &Declaration) -> String {
    match declaration.detail.as_str() {
        "" => format!("{} {}", declaration.kind, index.spelling(declaration.name)),
        detail => detail.into(),
    }
}

/// The one that the program gave, or else the comments on the lines just above, or after it on its line.
pub fn comment(index: &Index, declaration: &Declaration) -> String {
    if !declaration.comment.is_empty() || index.tokens.is_empty() {
        return declaration.comment.clone();
    }
    let Declaration { name, .. } = *declaration;
    let text = &index.files[name.file].text;
    let tokens: Vec<_> = index.tokens.iter().filter(|token| token.place.file == name.file).collect();
    let first_line = |i: usize| text.line_of(tokens[i].place.start);
    let last_line = |i: usize| text.line_of(tokens[i].place.end - 1);
    let is_comment = |i: &usize| tokens[*i].colour == "comment";
    let line = text.line_of(name.start);
    let on_line = tokens.partition_point(|token| text.line_of(token.place.start) < line);
    let is_attached = |i: &usize| {
        let stands_alone = *i == 0 || last_line(i - 1) < first_line(*i);
        is_comment(i) && stands_alone && i + 1 < tokens.len() && last_line(*i) + 1 >= first_line(i + 1)
    };
    let above = (0..on_line).rev().take_while(is_attached).last().unwrap_or(on_line)..on_line;
    let after = (on_line..tokens.len()).take_while(|&i| first_line(i) == line).filter(is_comment);
    above.chain(after).map(|i| index.spelling(tokens[i].place).trim()).collect::<Vec<_>>().join("\n")
}

/// A block of code whose fence is longer than any row of backquotes inside it.
fn fenced(text: &str) -> String {
    let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}\n{text}\n{fence}")
}

/// Markdown that shows exactly this text: no link, image, HTML or heading can come of it.
fn escaped(text: &str) -> String {
    let mut markdown = String::new();
    for line in text.lines() {
        let line = line.trim();
        for (at, character) in line.char_indices() {
            let (before, after) = (&line[..at], &line[at + character.len_utf8()..]);
            let is_harmless = match character {
                ',' | ';' | '\'' | '"' | '?' | '/' => true,
                // Between letters they could make a link of an address, and after a number a list.
                '.' | ':' => {
                    !after.starts_with(|next| next != ' ') && before.parse::<u64>().is_err() && at > 0
                }
                character => !character.is_ascii_punctuation(),
            };
            markdown.extend((!is_harmless).then_some('\\').into_iter().chain([character]));
        }
        markdown.push('\n');
    }
    markdown
}
