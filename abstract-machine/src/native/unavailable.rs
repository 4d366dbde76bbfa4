//! Stands in for the native engine on hosts that it has no code generator for.

use super::machine::{Machine, Stop};
use super::memory::Layout;

pub fn run(_: &mut Machine, _: Layout, _: &mut [u64]) -> Option<Stop> {
    None
}

pub fn translate(_: &mut Machine, _: Layout, _: &mut [u64]) -> Option<Vec<u8>> {
    None
}
