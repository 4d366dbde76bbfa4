//! Reads a report into an index, as the program writes it. The writer is `face-src/library/editor`.

use super::index::{Declaration, File, Heading, Index, Message, Place, Token, Word};
use std::collections::HashMap;
use std::io::{self, Write};
use std::mem;

/// Starts a line of the report, which shares standard error with the program's own words and its faults.
const MARK: u8 = 0x1e;
const REPORT_MIB: usize = 128;
const MOST_MESSAGES: usize = 1000;
const MOST_OTHER_BYTES: usize = 4096;

/// Where a source text lies among the program's positions.
struct Source {
    size: usize,
    name: String,
    file: Option<usize>,
}

pub struct Reader<'a> {
    pub index: Index,
    /// The end of what came on standard error beside the report.
    pub other_text: Vec<u8>,
    /// The program has said that it has no more messages.
    pub is_checked: bool,
    pub is_cut_short: bool,
    /// Finds the file that a source text is, from its name and size.
    find_file: &'a dyn Fn(&str, usize) -> Option<File>,
    on_checked: &'a dyn Fn(&Index),
    sources: std::collections::BTreeMap<usize, Source>,
    declared: HashMap<usize, usize>,
    headed: HashMap<usize, usize>,
    takes_remarks: bool,
    line: Vec<u8>,
    size: usize,
}

impl Write for Reader<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.size += bytes.len();
        self.is_cut_short = self.size > REPORT_MIB << 20;
        let taken = if self.is_cut_short { &[] } else { bytes };
        for piece in taken.split_inclusive(|&byte| byte == b'\n') {
            self.line.extend_from_slice(piece);
            if piece.ends_with(b"\n") {
                let mut line = mem::take(&mut self.line);
                self.take_line(&line);
                line.clear();
                self.line = line;
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<'a> Reader<'a> {
    /// Adds to `index`, which may hold another run's report.
    pub fn new(
        index: Index,
        find_file: &'a dyn Fn(&str, usize) -> Option<File>,
        on_checked: &'a dyn Fn(&Index),
    ) -> Self {
        Self {
            index,
            other_text: Vec::new(),
            is_checked: false,
            is_cut_short: false,
            find_file,
            on_checked,
            sources: Default::default(),
            declared: HashMap::new(),
            headed: HashMap::new(),
            takes_remarks: false,
            line: Vec::new(),
            size: 0,
        }
    }

    /// A reference takes the end of its declaration's name from that declaration, which may come later.
    pub fn finish(&mut self) {
        self.other_text.extend(self.line.iter().take(MOST_OTHER_BYTES));
        self.index.sort();
        let Index { files, declarations, references, .. } = &mut self.index;
        for (_, to) in references {
            let first = declarations.partition_point(|declaration| declaration.name < *to);
            let name = declarations.get(first).map(|declaration| declaration.name);
            let word = files[to.file].text.word_around(to.start).1;
            to.end = name
                .filter(|name| (name.file, name.start) == (to.file, to.start))
                .map_or(word, |name| name.end);
        }
    }

    fn take_line(&mut self, line: &[u8]) {
        let mark = line.iter().rposition(|&byte| byte == MARK).unwrap_or(line.len());
        self.other_text.extend_from_slice(&line[..mark.min(MOST_OTHER_BYTES)]);
        self.other_text.drain(..self.other_text.len().saturating_sub(MOST_OTHER_BYTES));
        if let Some(fields) = line.get(mark + 1..line.len() - 1) {
            // A line that is unknown, or about no file, is passed over.
            self.take_fields(&mut Fields(String::from_utf8_lossy(fields).split('\t')));
        }
    }

    fn take_fields(&mut self, fields: &mut Fields) -> Option<()> {
        match fields.0.next()? {
            "source" => {
                let (first, size, name) = (fields.number()?, fields.number()?, fields.text());
                let file = (self.find_file)(&name, size).map(|file| self.add_file(file));
                self.sources.insert(first, Source { size, name, file });
            }
            "message" => self.take_message(fields)?,
            "checked" => {
                self.is_checked = true;
                (self.on_checked)(&self.index);
            }
            "partial" => self.index.is_partial = true,
            "declare" => {
                let at = fields.number()?;
                let name = self.place(at, fields.number()?)?;
                let (kind, detail, comment) = (fields.text(), fields.text(), fields.text());
                let (group, members) = (fields.text(), fields.text());
                self.declared.insert(at, self.index.declarations.len());
                self.index.declarations.push(Declaration {
                    name,
                    kind,
                    detail,
                    comment,
                    scope: None,
                    group,
                    members,
                });
            }
            "scope" => {
                let declaration = *self.declared.get(&fields.number()?)?;
                self.index.declarations[declaration].scope = self.next_place(fields);
            }
            "refer" => {
                let at = self.next_place(fields)?;
                let (file, start) = self.locate(fields.number()?)?;
                self.index.references.push((at, Place { file, start, end: start }));
            }
            "lead" => self.index.leads.push((self.next_place(fields)?, self.next_place(fields)?)),
            "outline" => {
                let at = fields.number()?;
                let name = self.place(at, fields.number()?)?;
                self.headed.entry(at).or_insert(self.index.headings.len());
                self.index.headings.push(Heading {
                    name,
                    extent: name,
                    kind: fields.text(),
                    title: fields.text(),
                });
            }
            "covers" => {
                let (heading, extent) = (*self.headed.get(&fields.number()?)?, self.next_place(fields)?);
                let Heading { name, extent: known, .. } = &mut self.index.headings[heading];
                if extent.file == name.file {
                    (known.start, known.end) = (extent.start.min(name.start), extent.end.max(name.end));
                }
            }
            "sees" => self.index.groups_seen.push((self.locate(fields.number()?)?.0, fields.text())),
            "hint" => self.index.hints.push((self.next_place(fields)?, fields.text())),
            "quote" => self.index.quotes.push((fields.text(), fields.text())),
            "selector" => self.index.selector = fields.text(),
            "word" => self.index.words.push(fields.word()),
            "token" => {
                let place = self.next_place(fields)?;
                self.index.tokens.push(Token { place, colour: fields.text(), terminal: fields.text() });
            }
            "span" => self.index.spans.push((self.next_place(fields)?, fields.number()? != 0)),
            "expect" => self.index.expected.push((self.place(fields.number()?, 0)?, fields.word())),
            "extent" => self.index.extent = fields.text(),
            _ => {}
        }
        Some(())
    }

    fn add_file(&mut self, file: File) -> usize {
        self.index.file(&file.path).unwrap_or_else(|| {
            self.index.files.push(file);
            self.index.files.len() - 1
        })
    }

    fn take_message(&mut self, fields: &mut Fields) -> Option<()> {
        let (severity, number) = (fields.text(), fields.text().parse().ok());
        let (from, to, mut text) =
            (fields.number().unwrap_or(0), fields.number().unwrap_or(0), fields.text());
        let place = self.place(from, to);
        if let (None, Some((_, source))) = (place, self.source(from)) {
            text = format!("in {}: {text}", source.name);
        }
        let message = Message { severity, number, place, text, remarks: Vec::new() };
        let is_remark = matches!(message.severity.as_str(), "note" | "help");
        let messages = &mut self.index.messages;
        if is_remark && !messages.is_empty() {
            let remarks = &mut messages.last_mut().filter(|_| self.takes_remarks)?.remarks;
            remarks.extend((remarks.len() < MOST_MESSAGES && !remarks.contains(&message)).then_some(message));
        } else {
            let is_echo = |last: &Message| (last.place, &last.text) == (message.place, &message.text);
            self.takes_remarks = messages.len() < MOST_MESSAGES && !messages.last().is_some_and(is_echo);
            messages.extend(self.takes_remarks.then_some(message));
        }
        Some(())
    }

    fn source(&self, position: usize) -> Option<(usize, &Source)> {
        let (first, source) = self.sources.range(..=position).next_back()?;
        Some((position - first, source)).filter(|&(offset, _)| offset <= source.size)
    }

    fn locate(&self, position: usize) -> Option<(usize, usize)> {
        let (offset, source) = self.source(position)?;
        Some((source.file?, self.index.files[source.file?].text.boundary(offset)))
    }

    /// Without an end, a place is the token that starts there, or else the word or the character.
    fn place(&self, from: usize, to: usize) -> Option<Place> {
        let (file, start) = self.locate(from)?;
        let text = &self.index.files[file].text;
        let next = |offset| text.as_str().ceil_char_boundary(offset);
        let end = match self.index.token_at(file, start) {
            _ if to > from => next(start + (to - from)),
            Some(token) => token.place.end,
            None => text.word_around(start).1.max(next(start + 1)),
        };
        Some(Place { file, start, end })
    }

    fn next_place(&self, fields: &mut Fields) -> Option<Place> {
        self.place(fields.number()?, fields.number()?)
    }
}

struct Fields<'a>(std::str::Split<'a, char>);

impl Fields<'_> {
    fn number(&mut self) -> Option<usize> {
        self.0.next()?.parse().ok()
    }

    /// Empty if the line has ended.
    fn text(&mut self) -> String {
        let pieces = self.0.next().unwrap_or_default().split("\\\\");
        pieces.map(|piece| piece.replace("\\n", "\n").replace("\\t", "\t")).collect::<Vec<_>>().join("\\")
    }

    fn word(&mut self) -> Word {
        Word { kind: self.text(), text: self.text() }
    }
}
