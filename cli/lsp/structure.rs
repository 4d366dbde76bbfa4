//! The outline, colours, folding and selection.

use super::index::{Heading, Place, Token};
use super::view::View;
use lsp_types::{
    DocumentSymbol, DocumentSymbolResponse, FoldingRange, FoldingRangeKind, Location, Position,
    SelectionRange, SemanticToken, SemanticTokens, SymbolInformation,
};
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

pub const COLOURS: [&str; 13] = [
    "keyword",
    "operator",
    "number",
    "string",
    "comment",
    "variable",
    "function",
    "method",
    "type",
    "parameter",
    "property",
    "enumMember",
    "namespace",
];

/// Clients read nested answers by recursion, often with a limit.
const DEEPEST: usize = 40;

/// A heading at its places of now, with the index of the one around it.
struct Line<'a> {
    heading: &'a Heading,
    name: Place,
    extent: Place,
    parent: Option<usize>,
}

fn lines<'a>(view: &View<'a>) -> Vec<Line<'a>> {
    let now = |heading: &'a Heading| {
        let (name, extent) = (view.name_now(heading.name)?, view.stretch_now(heading.extent));
        Some(Line { heading, name, extent: if extent.holds(name) { extent } else { name }, parent: None })
    };
    let here = view.index.headings.iter().filter(|heading| heading.name.file == view.file);
    let mut lines: Vec<Line> = here.filter_map(now).collect();
    lines.sort_by_key(|line| (line.extent.start, Reverse(line.extent.end)));
    let mut open: Vec<usize> = Vec::new();
    for i in 0..lines.len() {
        let extent = lines[i].extent;
        open.retain(|&outer| lines[outer].extent.holds(extent) && lines[outer].extent != extent);
        lines[i].parent = open.last().copied();
        open.extend((open.len() < DEEPEST).then_some(i));
    }
    lines
}

// The protocol's types still have the field `deprecated`.
#[allow(deprecated)]
pub fn outline(view: &View) -> Option<DocumentSymbolResponse> {
    let lines = lines(view);
    let title = |Line { heading, .. }: &Line| match heading.title.as_str() {
        "" => view.index.spelling(heading.name).to_owned(),
        title => title.to_owned(),
    };
    if !view.client.takes_nested_symbols {
        let uri = view.uri(view.file)?;
        let symbol = |line: &Line| SymbolInformation {
            name: title(line),
            kind: view.client.symbol_kind(&line.heading.kind),
            location: Location::new(uri.clone(), view.range(line.extent)),
            container_name: line.parent.map(|parent| title(&lines[parent])),
            tags: None,
            deprecated: None,
        };
        return Some(DocumentSymbolResponse::Flat(lines.iter().map(symbol).collect()));
    }
    let mut children: HashMap<Option<usize>, Vec<DocumentSymbol>> = HashMap::new();
    let in_order = |symbols: Vec<DocumentSymbol>| symbols.into_iter().rev().collect::<Vec<_>>();
    for (i, line) in lines.iter().enumerate().rev() {
        let symbol = DocumentSymbol {
            name: title(line),
            detail: view.index.declaration(line.heading.name).map(|declared| declared.detail.clone()),
            kind: view.client.symbol_kind(&line.heading.kind),
            range: view.range(line.extent),
            selection_range: view.range(line.name),
            children: children.remove(&Some(i)).map(in_order),
            tags: None,
            deprecated: None,
        };
        children.entry(line.parent).or_default().push(symbol);
    }
    Some(DocumentSymbolResponse::Nested(children.remove(&None).map(in_order).unwrap_or_default()))
}

/// A name takes its colour from what it is declared as.
fn colour<'a>(view: &View, token: &'a Token) -> &'a str {
    let references = &view.index.references;
    let reference = references.get(references.partition_point(|&(at, _)| at < token.place));
    let declared = reference.filter(|(at, _)| *at == token.place).map_or(token.place, |&(_, to)| to);
    match view.index.declaration(declared).map(|declaration| declaration.kind.as_str()) {
        Some("procedure" | "function") => "function",
        Some("method") => "method",
        Some("type" | "class") => "type",
        Some("parameter") => "parameter",
        Some("field") => "property",
        Some("constant" | "form" | "label") => "enumMember",
        Some("module") => "namespace",
        _ => &token.colour,
    }
}

fn tokens<'a>(view: &View<'a>) -> impl Iterator<Item = &'a Token> {
    let file = view.file;
    view.index.tokens.iter().filter(move |token| token.place.file == file)
}

/// A token of several lines is cut at their ends. Columns are counted on from the token before, since a
/// whole text may be one line.
pub fn colours(view: &View) -> SemanticTokens {
    let (text, encoding) = (view.text(), view.client.encoding);
    let (mut data, mut last_start, mut last_line, mut done) = (Vec::new(), 0, 0, 0);
    for token in tokens(view) {
        let Some(token_type) = COLOURS.iter().position(|name| *name == colour(view, token)) else { continue };
        let Some(place) = view.name_now(token.place).filter(|place| place.start >= done) else { continue };
        let mut start = place.start;
        done = place.end;
        for piece in text.between(place.start, place.end).split('\n') {
            if !piece.is_empty() {
                let line = text.line_of(start);
                let delta_start = if line == last_line {
                    encoding.length(text.between(last_start, start)) as u32
                } else {
                    text.position(start, encoding).character
                };
                data.push(SemanticToken {
                    delta_line: (line - last_line) as u32,
                    delta_start,
                    length: encoding.length(piece) as u32,
                    token_type: token_type as u32,
                    token_modifiers_bitset: 0,
                });
                (last_start, last_line) = (start, line);
            }
            start += piece.len() + 1;
        }
    }
    SemanticTokens { result_id: None, data }
}

/// For each line, the longest fold that starts there. It leaves its last line to one that starts there.
pub fn folds(view: &View) -> Vec<FoldingRange> {
    let comments = tokens(view).filter(|token| token.colour == "comment");
    let spans = view.index.spans.iter().filter(|(place, folds)| *folds && place.file == view.file);
    let mut longest = BTreeMap::new();
    for (place, is_comment) in
        spans.map(|&(place, _)| (place, false)).chain(comments.map(|token| (token.place, true)))
    {
        let Place { start, end, .. } = view.stretch_now(place);
        let (first, last) = (view.text().line_of(start), view.text().line_of(end.saturating_sub(1)));
        if last > first {
            let known = longest.entry(first).or_insert((last, is_comment));
            *known = (last, is_comment).max(*known);
        }
    }
    let fold = |(&first, &(last, is_comment)): (&usize, &(usize, bool))| FoldingRange {
        start_line: first as u32,
        end_line: (last - usize::from(longest.contains_key(&last))) as u32,
        kind: is_comment.then_some(FoldingRangeKind::Comment),
        ..FoldingRange::default()
    };
    let folds = longest.iter().map(fold).filter(|fold| fold.end_line > fold.start_line);
    folds.take(view.client.most_folds.unwrap_or(usize::MAX)).collect()
}

/// The token under the cursor, then the nodes around it.
pub fn selection(view: &View, position: Position) -> SelectionRange {
    let offset = view.offset(position);
    let places =
        tokens(view).map(|token| token.place).chain(view.index.spans.iter().map(|&(place, _)| place));
    let mut around: Vec<Place> = places.map(|place| view.stretch_now(place)).collect();
    around.retain(|place| place.touches(view.file, offset));
    around.sort_by_key(|place| (place.end == offset, place.end - place.start));
    let mut chain: Vec<Place> = Vec::new();
    for place in around {
        if chain.last().is_none_or(|&inner| place.holds(inner) && place != inner) {
            // A list nests as deep as it is long: the outermost node takes the last place.
            chain.truncate(DEEPEST - 1);
            chain.push(place);
        }
    }
    let nest = |parent, &place| Some(Box::new(SelectionRange { range: view.range(place), parent }));
    let cursor = view.range(Place { file: view.file, start: offset, end: offset });
    chain.iter().rev().fold(None, nest).map_or(SelectionRange { range: cursor, parent: None }, |range| *range)
}
