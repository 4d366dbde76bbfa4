//! Damaged texts and images are refused or run, alike on every engine, and never crash the host.

mod common;

use abstract_machine::{Engine, Program, decode_text};
use common::generator::{self, Features};
use common::{assemble, dialect_for, options, run_everywhere, run_once, seeds};
use fastrand::Rng;

const PIECES: [&str; 24] = [
    "\n",
    ":",
    ",",
    "(",
    ")",
    "#",
    "\"",
    "-",
    ".",
    "0x1.",
    "p",
    "E",
    "2147483647",
    "99999999999",
    "GB",
    "SP",
    "R1",
    " ;@fault",
    "\n;@enter \"\\x\"\n",
    "\n;@leave\n",
    "\n;@stack 30\n",
    "\u{a0}",
    "“",
    "\0",
];

fn mutate(bytes: &mut Vec<u8>, random: &mut Rng) {
    let at = random.usize(..bytes.len());
    let end = bytes.len().min(at + random.usize(1..12));
    match random.u8(..8) {
        0 => bytes[at] = random.u8(..),
        1 => drop(bytes.drain(at..end)),
        2 => drop(bytes.splice(at..at, PIECES[random.usize(..PIECES.len())].bytes())),
        3..6 => {
            if let Some(digit) = bytes[at..].iter_mut().find(|byte| byte.is_ascii_digit()) {
                *digit = random.u8(b'0'..=b'9');
            }
        }
        _ => {
            let mut lines: Vec<_> = bytes.split_inclusive(|&byte| byte == b'\n').collect();
            let (first, second) = (random.usize(..lines.len()), random.usize(..lines.len()));
            lines.swap(first, second);
            *bytes = lines.concat();
        }
    }
}

#[test]
fn damaged_texts() {
    let (mut ran, mut refused) = (0, 0);
    for seed in seeds(3000) {
        let mut random = Rng::with_seed(seed);
        let mut bytes = generator::program(seed, Features { wildness: 0, portable: false }).into_bytes();
        (0..random.u8(1..4)).for_each(|_| mutate(&mut bytes, &mut random));
        let text = decode_text(&bytes);
        match assemble(&text, dialect_for(seed)) {
            Ok(program) => {
                let options = options(|options| options.max_steps = Some(20_000));
                run_everywhere(&program, &options, &bytes, &format!("seed {seed}\n{text}"));
                ran += 1;
            }
            Err(message) => {
                assert!(
                    message.starts_with("t.ass:") && message.contains(": error: "),
                    "seed {seed}: {message}"
                );
                refused += 1;
            }
        }
    }
    assert!(ran > refused / 4 && refused > ran / 4, "{ran} ran, {refused} were refused");
}

#[test]
fn damaged_images() {
    let (mut ran, mut refused) = (0, 0);
    for seed in seeds(2000) {
        let mut random = Rng::with_seed(seed);
        let text = generator::program(seed, Features { wildness: 0, portable: false });
        let mut image = assemble(&text, dialect_for(seed)).unwrap().to_image();
        for _ in 0..random.u8(1..6) {
            let at = random.usize(..image.len());
            image[at] ^= 1 << random.u8(..8);
        }
        let Ok(program) = Program::from_image(image.leak()) else {
            refused += 1;
            continue;
        };
        for engine in [Engine::Interpreter, Engine::Native] {
            let options = options(|options| {
                (options.engine, options.compile_at_once, options.max_steps) = (engine, true, Some(20_000));
            });
            run_once(&program, &options, b"input");
        }
        ran += 1;
    }
    assert!(ran > refused / 4 && refused > ran / 4, "{ran} ran, {refused} were refused");
}
