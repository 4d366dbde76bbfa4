//! The blocks that NEW makes and DEL frees.

use super::word::{Address, HEAP_FIELD_BITS, MAX_HEAP_OFFSET, Word};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// A freed block's number is used again only after so many others, so that a stale address is noticed.
const QUARANTINE: usize = 1 << 16;
/// Empty blocks take no room in the heap, so their number has a bound of its own.
const MAX_EMPTY_BLOCKS: usize = 1 << 20;

const SPARE_SIZES: usize = 16;
const SPARES_PER_SIZE: usize = 1 << 14;
/// The last number is not used: an address in that block could invert to an infinity instead of a NaN.
const MAX_BLOCKS: usize = (1 << HEAP_FIELD_BITS) - 1;

pub struct Heap {
    /// Words are kept exclusive-ored with `Word::UNDEFINED`: a new block is zeros, which cost nothing yet.
    blocks: Vec<Option<Box<[u64]>>>,
    /// For native code, each block's host address and size. A freed block has size 0.
    views: Vec<[usize; 2]>,
    freed: VecDeque<u32>,
    /// Small freed blocks by size, which are quicker to clear than new ones are to get.
    spares: [Vec<Box<[u64]>>; SPARE_SIZES],
    free_words: usize,
    empty_blocks: usize,
    /// An offset too far for a word is held as a near one from a window: a number that is no block's, and
    /// stands for a block and a distance.
    windows: FxHashMap<(u32, i64), u32>,
    behind_windows: FxHashMap<u32, (u32, i64)>,
}

impl Heap {
    pub fn new(words: usize) -> Self {
        Heap {
            blocks: Vec::new(),
            views: Vec::new(),
            freed: VecDeque::new(),
            spares: Default::default(),
            free_words: words,
            empty_blocks: 0,
            windows: FxHashMap::default(),
            behind_windows: FxHashMap::default(),
        }
    }

    /// The number of a new block, or `None` if there is no room for it.
    pub fn allocate(&mut self, size: i32) -> Option<u32> {
        let size = usize::try_from(size).ok().filter(|&size| size <= self.free_words)?;
        if size as i64 > MAX_HEAP_OFFSET || size == 0 && self.empty_blocks == MAX_EMPTY_BLOCKS {
            return None;
        }
        let words = match self.spares.get_mut(size).and_then(Vec::pop) {
            Some(mut spare) => {
                spare.fill(0);
                spare
            }
            None => bytemuck::try_zeroed_slice_box(size).ok()?,
        };
        let block = if self.freed.len() > QUARANTINE { self.freed.pop_front()? } else { self.new_number()? };
        let words: &mut Box<[u64]> = self.blocks[block as usize].insert(words);
        self.views[block as usize] = [words.as_mut_ptr().expose_provenance(), size];
        self.free_words -= size;
        self.empty_blocks += usize::from(size == 0);
        Some(block)
    }

    fn new_number(&mut self) -> Option<u32> {
        (self.blocks.len() < MAX_BLOCKS).then_some(())?;
        self.blocks.try_reserve(1).and(self.views.try_reserve(1)).ok()?;
        self.views.push([0; 2]);
        self.blocks.push(None);
        Some(self.blocks.len() as u32 - 1)
    }

    /// The word for an address. The same address always gives the same word.
    pub fn word_for(&mut self, block: u32, offset: i64) -> Option<Word> {
        let near = offset % (MAX_HEAP_OFFSET + 1);
        let behind = (block, offset - near);
        let block = match self.windows.get(&behind) {
            _ if near == offset => block,
            Some(&window) => window,
            None => {
                let window = self.new_number()?;
                self.windows.insert(behind, window);
                self.behind_windows.insert(window, behind);
                window
            }
        };
        Some(Word::address(Address::Heap { block, offset: near }))
    }

    /// The true block and offset for those of a word.
    #[inline]
    pub fn resolve(&self, block: u32, offset: i64) -> (u32, i64) {
        self.behind_windows
            .get(&block)
            .map_or((block, offset), |&(block, distance)| (block, distance + offset))
    }

    /// Says whether the block was live.
    pub fn free(&mut self, block: u32) -> bool {
        let Some(words) = self.blocks.get_mut(block as usize).and_then(Option::take) else {
            return false;
        };
        self.views[block as usize] = [0; 2];
        self.free_words += words.len();
        self.empty_blocks -= usize::from(words.is_empty());
        self.freed.push_back(block);
        if let Some(spares) = self.spares.get_mut(words.len()).filter(|spares| spares.len() < SPARES_PER_SIZE)
        {
            spares.push(words);
        }
        true
    }

    pub fn views(&self) -> &[[usize; 2]] {
        &self.views
    }

    /// The size of a live block.
    pub fn size(&self, block: u32) -> Option<usize> {
        Some(self.blocks.get(block as usize)?.as_ref()?.len())
    }

    pub fn read(&self, block: u32, offset: i64) -> Option<Word> {
        let word = self.blocks.get(block as usize)?.as_ref()?.get(usize::try_from(offset).ok()?)?;
        Some(Word(word ^ Word::UNDEFINED.0))
    }

    pub fn write(&mut self, block: u32, offset: i64, word: Word) -> Option<()> {
        let words = self.blocks.get_mut(block as usize)?.as_mut()?;
        *words.get_mut(usize::try_from(offset).ok()?)? = word.0 ^ Word::UNDEFINED.0;
        Some(())
    }
}
