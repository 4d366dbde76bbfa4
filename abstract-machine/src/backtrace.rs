//! Messages about a running program, with the calls that led there when annotations name them.

use super::error::{Error, Message};
use super::instruction::{Instruction, Opcode};
use super::machine::Machine;
use super::program::Place;
use std::collections::VecDeque;
use std::fmt::Write;
use std::iter::successors;

/// A deep backtrace shows only so many of its innermost and outermost frames.
const INNER_FRAMES: usize = 12;
const OUTER_FRAMES: usize = 6;

impl Machine<'_, '_> {
    /// What `WSTR "cause" ;@fault` writes.
    pub fn fault_report(&self, instruction: &Instruction) -> String {
        let origin = self.origin.map(|origin| origin as usize);

        // After a BSR, the new frame already leads back to the place of the call.
        let called = origin.is_some_and(|origin| self.program.code[origin].opcode == Opcode::Bsr);
        let site = origin.unwrap_or(self.pc());
        let frames = || self.frames((!called).then_some(site));
        let place = self.source_position(frames().next(), site);
        let cause =
            String::from_utf8_lossy(&[self.program.text_of(instruction), &self.cause].concat()).into();
        Message { place, cause, details: self.backtrace(frames()) }.render(self.options.colour)
    }

    /// A run-time error of the machine itself, which names the line of assembly.
    pub fn error(&self, cause: String) -> Error {
        let at_end = self.program.code[self.pc()].opcode == Opcode::End;
        let site = self.origin.filter(|_| at_end).map_or(self.pc(), |origin| origin as usize);
        let details = self.backtrace(self.frames(Some(site)));
        Error::new(vec![Message { place: self.program.position(site), cause, details }])
    }

    /// No line of assembly is at fault here, so this names the place in the source if there is one.
    pub fn out_of_steps(&self) -> Error {
        let frames = || self.frames(Some(self.pc()));
        let place = self.source_position(frames().next(), self.pc());
        let cause = format!("the program has not ended after {} steps (see --max-steps)", self.max_steps);
        Error::new(vec![Message { place, cause, details: self.backtrace(frames()) }])
    }

    fn source_position(&self, place: Option<&Place>, site: usize) -> String {
        match place {
            Some(place) => format!("{}:{}", self.file_and_line(place), place.column.get().max(1)),
            None => self.program.position(site),
        }
    }

    /// The places that have a line, innermost first: that of `site`, then those of the calls.
    fn frames(&self, site: Option<usize>) -> impl Iterator<Item = &Place> {
        let program = self.program;
        // A program may have overwritten its frames, so the walk only ever goes down.
        let frame = |lb: i32| self.frame(lb).filter(|&(_, saved)| saved < lb);
        let calls = successors(frame(self.state.lb), move |&(_, saved)| frame(saved));
        let sites = site.into_iter().chain(calls.map(|(back, _)| (back as usize).saturating_sub(1)));
        let inlined_in = |place: &&Place| program.places.get(place.caller.index().checked_sub(1)?);
        sites
            .flat_map(move |site| successors(program.place(site), inlined_in))
            .filter(|place| place.line.get() > 0)
    }

    fn backtrace<'p>(&self, mut frames: impl Iterator<Item = &'p Place>) -> String {
        let line = |place: &Place| match &*self.program.string(place.procedure) {
            "" => format!("  at {}\n", self.file_and_line(place)),
            name => format!("  in {name} at {}\n", self.file_and_line(place)),
        };
        let mut text: String = frames.by_ref().take(INNER_FRAMES).map(line).collect();
        let (mut outer, mut hidden) = (VecDeque::new(), 0usize);
        for place in frames {
            outer.push_back(place);
            if outer.len() > OUTER_FRAMES {
                outer.pop_front();
                hidden += 1;
            }
        }
        if hidden > 0 {
            let _ = writeln!(text, "  ... {hidden} more ...");
        }
        text.extend(outer.into_iter().map(line));
        text
    }

    fn file_and_line(&self, place: &Place) -> String {
        let file = if place.file.length.get() > 0 { place.file } else { self.program.header.name };
        format!("{}:{}", self.program.string(file), place.line.get())
    }
}
