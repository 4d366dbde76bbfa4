//! Bigs and bits agree with `num-bigint`, and `real_bits` with Rust's own reading of reals.

use crate::common::{Random, face, seeds};
use crate::model::{element, shifted, wrapped, wrapped_signed};
use num_bigint::BigInt;

/// Its limbs are mostly those at which carries and the guesses of long division go wrong.
pub fn awkward_big(random: &mut Random) -> BigInt {
    let limbs = *random.pick(&[0, 1, 1, 2, 3, 4, 5, 9]);
    let magnitude = (0..limbs).fold(BigInt::ZERO, |value, _| {
        let any = random.below(0x8000);
        (value << 15) + random.pick(&[0, 1, 0x3fff, 0x4000, 0x7ffe, 0x7fff, any])
    });
    magnitude * random.pick(&[1, -1])
}

/// Each case is a line for calculator.face and the line that it must give.
fn assert_answers(cases: impl Iterator<Item = (String, String)>) {
    let (questions, answers): (Vec<_>, Vec<_>) = cases.unzip();
    let calculator = face().args(["run", "tests/random_data/calculator.face"]);
    let output = calculator.input(questions.join("\n")).run().succeeds();
    for ((question, wanted), given) in questions.iter().zip(&answers).zip(output.lines()) {
        assert_eq!(given, wanted, "{question}");
    }
    assert_eq!(output.lines().count(), answers.len());
}

fn case(name: &str, a: &BigInt, b: &BigInt, result: &BigInt) -> (String, String) {
    (format!("{name} {a:#x} {b}"), format!("{result} {result:x}"))
}

#[test]
fn bigs_agree_with_another_implementation() {
    assert_answers(seeds(3000).flat_map(|seed| {
        let random = &mut Random::new(seed);
        let (mut a, b) = (awkward_big(random), awkward_big(random));
        if random.percent(40) {
            a = a * &b + random.between(-1, 1);
        }
        let (count, bits) = (random.between(-150, 150), random.between(0, 150));
        let mut cases = vec![
            case("add", &a, &b, &(&a + &b)),
            case("subtract", &a, &b, &(&a - &b)),
            case("multiply", &a, &b, &(&a * &b)),
            case("compare", &a, &b, &(a.cmp(&b) as i8).into()),
            case("and", &a, &b, &(&a & &b)),
            case("or", &a, &b, &(&a | &b)),
            case("xor", &a, &b, &(&a ^ &b)),
            case("shift", &a, &count.into(), &shifted(a.clone(), count)),
            case("wrap", &a, &bits.into(), &wrapped(a.clone(), bits)),
            case("wrap_signed", &a, &bits.into(), &wrapped_signed(a.clone(), bits)),
        ];
        if b != BigInt::ZERO {
            cases.extend([case("divide", &a, &b, &(&a / &b)), case("remainder", &a, &b, &(&a % &b))]);
        }
        cases
    }));
}

#[test]
fn bits_of_elements_are_twos_complement() {
    assert_answers(seeds(3000).flat_map(|seed| {
        let random = &mut Random::new(seed);
        let [a, b] = [(); 2].map(|()| {
            let ones = (1 << random.between(0, 31)) - 1;
            let any = random.between(0, ones);
            BigInt::from(random.pick(&[ones, ones / 2 + 1, any, any]) * random.pick(&[1, -1]))
        });
        let count = random.between(-35, 35);
        let results = [
            ("element_and", b.clone(), &a & &b),
            ("element_or", b.clone(), &a | &b),
            ("element_xor", b.clone(), &a ^ &b),
            ("element_shift", count.into(), shifted(a.clone(), count)),
        ];
        let fitting = results.into_iter().filter(|(_, _, result)| element(result).is_ok());
        fitting.map(move |(name, b, result)| case(name, &a, &b, &result))
    }));
}

/// Exactly halfway between two reals of so many bits of precision, or a hair to either side.
fn near_a_tie(random: &mut Random, precision: i64, lowest: i64) -> String {
    let odd =
        random.between(1 << precision, (2 << precision) - 1) >> random.pick(&[0, 0, 0, 9, precision]) | 1;
    let any = random.between(lowest, -lowest - 2 * precision + 5);
    let twos = *random.pick(&[lowest, any, any]);
    let scaled = if twos > 0 { BigInt::from(odd) << twos } else { odd * BigInt::from(5).pow(-twos as u32) };
    let places = *random.pick(&[1, 30, 900]);
    let digits = scaled * BigInt::from(10).pow(places) + random.between(-1, 1);
    format!("{digits}e{}", twos.min(0) - i64::from(places))
}

#[test]
fn reals_are_rounded_correctly() {
    assert_answers(seeds(500).flat_map(|seed| {
        let random = &mut Random::new(seed);
        let plain = format!("{}.{:07}", awkward_big(random), random.below(100_000));
        let texts = [
            format!("{plain}e{}", random.between(-370, 320)),
            format!("{plain}E{:+}", random.between(-70, 40)),
            near_a_tie(random, 24, -150),
            near_a_tie(random, 53, -1075),
        ];
        texts.into_iter().flat_map(|text| {
            let (single, double) = (text.parse::<f32>().unwrap(), text.parse::<f64>().unwrap());
            let single = (format!("real {text} 32"), single.to_bits().to_string());
            [single, (format!("real {text} 64"), double.to_bits().to_string())]
        })
    }));
}
