//! Executable memory, and the calls into it and back. This is the only module with `unsafe`.
//!
//! A page is writable or executable, never both. The code that is put here must keep to this contract:
//! it touches only the machine's mapping, live heap blocks and a bounded part of the host's stack, and it
//! stores only words that `step` could have stored.

#![allow(unsafe_code)]

use super::super::machine::{Machine, Stop};
use super::super::memory::{HUGE_PAGE, State, ask_for_huge_pages};
use memmap2::{MmapOptions, MmapRaw};
use std::ffi::c_void;
use std::ops::Range;

const PAGE: usize = 4096;
const ALIGNMENT: usize = 64;
/// Any code can then reach any other with a 32-bit displacement.
const MAX_BYTES: usize = 1 << 30;

/// The address of code in an `Arena`.
#[derive(Clone, Copy)]
pub struct Code(usize);

impl Code {
    pub fn at(self, offset: usize) -> Code {
        Code(self.0 + offset)
    }

    pub fn address(self) -> u64 {
        self.0 as u64
    }
}

pub struct Arena {
    mapping: MmapRaw,
    used: usize,
    /// The bytes that may be huge pages. Changing the protection of only some would split them for good.
    huge: Range<usize>,
}

impl Arena {
    /// Huge pages for the bytes that are `expected` trade a longer first page fault for many later ones.
    pub fn new(bytes: usize, expected: usize) -> Option<Arena> {
        let mut mapping = MmapOptions::new()
            .len(bytes.min(MAX_BYTES).next_multiple_of(PAGE))
            .no_reserve_swap()
            .map_anon()
            .ok()?;
        let (mut used, mut huge) = (0, 0..0);
        if expected > 0 {
            used = mapping.as_ptr().align_offset(HUGE_PAGE);
            huge = used..(used + expected.next_multiple_of(HUGE_PAGE)).min(mapping.len());
            ask_for_huge_pages(&mapping, huge.clone());
            // Touched now, since a page can no longer be huge once a part of it is executable.
            huge.clone().step_by(HUGE_PAGE).for_each(|start| mapping[start] = 0);
        }
        Some(Arena { mapping: mapping.into(), used, huge })
    }

    /// Where the next code will go.
    pub fn next(&self) -> Code {
        Code(self.mapping.as_ptr().expose_provenance() + self.used)
    }

    /// A copy of the code from `start` on.
    pub fn bytes_from(&self, start: Code) -> Option<Vec<u8>> {
        let base = self.mapping.as_ptr();
        let offset = start.0.checked_sub(base.addr())?;
        // SAFETY: the bytes lie within the mapping, and are always readable.
        Some(unsafe { std::slice::from_raw_parts(base.add(offset), self.used.checked_sub(offset)?) }.to_vec())
    }

    /// After a failure, here or in `write`, nothing in the arena may be run any more.
    pub fn append(&mut self, code: &[u8]) -> Option<Code> {
        let start = self.next();
        self.write(start, code)?;
        self.used = (self.used + code.len()).next_multiple_of(ALIGNMENT);
        Some(start)
    }

    pub fn write(&mut self, place: Code, code: &[u8]) -> Option<()> {
        let base = self.mapping.as_mut_ptr();
        let start = place.0.checked_sub(base.addr())?;
        let end = Some(start + code.len()).filter(|&end| end <= self.mapping.len())?;
        let in_huge_page = self.huge.contains(&start);
        let first_page = if in_huge_page { self.huge.start } else { start / PAGE * PAGE };
        let end = if in_huge_page { end.max(self.huge.end) } else { end };
        // SAFETY: the pages lie within the mapping, and no native code runs during this call.
        unsafe {
            let protect = |access| libc::mprotect(base.add(first_page).cast(), end - first_page, access) == 0;
            protect(libc::PROT_READ | libc::PROT_WRITE).then_some(())?;
            base.add(start).copy_from_nonoverlapping(code.as_ptr(), code.len());
            protect(libc::PROT_READ | libc::PROT_EXEC).then_some(())
        }
    }

    /// Runs `target` through the routine `enter`, and gives the number that the code left with.
    pub fn call(&self, enter: Code, target: Code, machine: &mut Machine) -> Result<u32, Stop> {
        type Enter = unsafe extern "sysv64" fn(*mut State, u64, *mut c_void, Perform) -> u32;
        let state = &raw mut *machine.state;
        let mut context = Context { machine, stop: None };
        // SAFETY: `enter` has this signature, the arena is alive, and its code keeps the module's contract.
        let exit = unsafe {
            let enter = std::mem::transmute::<*const (), Enter>(std::ptr::with_exposed_provenance(enter.0));
            enter(state, target.address(), (&raw mut context).cast(), perform)
        };
        context.stop.map_or(Ok(exit), Err)
    }
}

struct Context<'m, 'a, 's> {
    machine: &'m mut Machine<'a, 's>,
    stop: Option<Stop>,
}

type Perform = unsafe extern "sysv64" fn(*mut c_void) -> bool;

/// Runs the current instruction on behalf of native code, and says whether the machine goes on.
unsafe extern "sysv64" fn perform(context: *mut c_void) -> bool {
    // SAFETY: native code passes back the context of the `call` in progress, which is not using it.
    let Context { machine, stop } = unsafe { &mut *context.cast::<Context>() };
    machine.origin = None;
    *stop = machine.step().err();
    super::slots::publish_heap(machine);
    stop.is_none()
}
