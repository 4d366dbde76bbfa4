//! Comments that start with `;@`. One that is unknown, malformed or misplaced is only a comment, as it
//! is for any other emulator.

use super::super::instruction::{Instruction, Le32, Mode, Opcode, SERVICES, note};
use super::super::program::{Place, Program, Span};
use rustc_hash::FxHashMap;

/// The bits of `Instruction::notes` for the comment after an instruction.
pub fn notes(comment: &str, instruction: &Instruction) -> u8 {
    use Opcode::*;
    let mut words =
        comment.split(';').skip(1).map_while(|part| part.strip_prefix('@')?.split_whitespace().next());
    if (instruction.opcode, instruction.mode, instruction.register) == (Load, Mode::Integer, 1) {
        let service = words.find_map(|word| SERVICES.iter().find(|&&(name, _)| name == word));
        return service.map_or(0, |&(_, service)| service as u8);
    }
    words.fold(0, |notes, word| {
        notes
            | match (word, instruction.opcode) {
                ("stderr", Wint | Wfloat | Wfloatx | Wutf8 | Wstr | Wnl) => note::STDERR,
                ("byte", Rutf8 | Wutf8) => note::BYTE,
                ("cause", Wutf8) => note::CAUSE,
                ("status", Error) => note::STATUS,
                ("fault", Wstr) => note::FAULT,
                _ => 0,
            }
    })
}

/// The source position in force, as set by annotations on lines of their own.
#[derive(Default)]
pub struct Annotations<'a> {
    current: Place,
    changed: bool,
    names: FxHashMap<&'a str, Span>,
}

impl<'a> Annotations<'a> {
    /// Takes the comment of a line without an instruction; `next` is the index of the one to come.
    #[inline]
    pub fn read_directive(&mut self, comment: &'a str, next: usize, program: &mut Program) {
        if let Some(directive) = comment.strip_prefix(";@") {
            let (word, argument) = first_word(directive);
            self.apply(word, argument, next, program);
        }
    }

    fn apply(&mut self, word: &str, argument: &'a str, next: usize, program: &mut Program) -> Option<()> {
        match word {
            "line" => {
                let (line, rest) = first_word(argument);
                self.current.line = number(line)?;
                self.current.column = number(first_word(rest).0).unwrap_or_default();
            }
            "stack" => program.header.stack = number(first_word(argument).0)?,
            "heap" => program.header.heap = number(first_word(argument).0)?,
            "file" => self.current.file = self.name(argument, program)?,
            "proc" => {
                self.current.procedure = self.name(argument, program)?;
                self.current.caller = Le32::default();
            }
            "enter" => {
                let procedure = self.name(argument, program)?;
                self.record(next, program);
                self.current.procedure = procedure;
                self.current.caller = Le32::new(program.places.len() as u32);
            }
            "leave" => self.current = program.places[self.current.caller.index().checked_sub(1)?],
            _ => return None,
        }
        self.changed |= !matches!(word, "stack" | "heap");
        Some(())
    }

    /// Gives the position in force to the instruction `next`.
    #[inline]
    pub fn settle(&mut self, next: usize, program: &mut Program) {
        if self.changed {
            self.record(next, program);
        }
    }

    fn record(&mut self, next: usize, program: &mut Program) {
        program.places.to_mut().push(Place { start: Le32::new(next as u32), ..self.current });
        self.changed = false;
    }

    fn name(&mut self, argument: &'a str, program: &mut Program) -> Option<Span> {
        let (quoted, _) = argument.strip_prefix('"')?.split_once('"')?;
        Some(*self.names.entry(quoted).or_insert_with(|| program.keep(&unescape(quoted))))
    }
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_at(text.bytes().position(|byte| byte <= b' ').unwrap_or(text.len()));
    (word, rest.trim_ascii_start())
}

fn number(word: &str) -> Option<Le32> {
    word.parse::<u64>().ok().map(|number| Le32::new(number.min(u32::MAX.into()) as u32))
}

/// Replaces each `\xHH` by its byte.
fn unescape(quoted: &str) -> Vec<u8> {
    let mut parts = quoted.split("\\x");
    let mut bytes = Vec::from(parts.next().unwrap_or_default());
    for part in parts {
        match part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(part.bytes().skip(2))),
            None => bytes.extend("\\x".bytes().chain(part.bytes())),
        }
    }
    bytes
}
