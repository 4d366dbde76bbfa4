//! Random programs that end by themselves and mostly survive for a while.
//!
//! A main loop and a few subroutines, whose branches and calls only go forward. Each register has a role
//! that says what it usually holds; now and then an instruction ignores the roles.

use fastrand::Rng;

const SUBROUTINES: usize = 4;
const CONDITIONS: [&str; 7] = ["EQ", "NE", "LT", "LE", "GT", "GE", "OV"];
/// The stack starts with integers, then reals, then words of any type, then the count of passes.
const INTEGERS: i32 = 16;
const REALS: i32 = 20;
const GLOBALS: i32 = 26;

#[derive(Clone, Copy)]
pub struct Features {
    /// One instruction in so many is wild; none if 0.
    pub wildness: u32,
    /// Only what ima 2020a does in the same way.
    pub portable: bool,
}

struct Generator {
    random: Rng,
    features: Features,
    /// By role: integers (6), index, stack address, heap address, reals (2), code address, anything (3).
    registers: Vec<u8>,
    lines: Vec<String>,
    labels: usize,
}

pub fn program(seed: u64, features: Features) -> String {
    let mut random = Rng::with_seed(seed);
    let mut registers: Vec<u8> = (0..16).filter(|&register| register != 1).collect();
    random.shuffle(&mut registers);
    let mut generator = Generator { random, features, registers, lines: Vec::new(), labels: 0 };
    generator.whole();
    generator.lines.join("|").replace('|', "\n") + "\n"
}

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn role(&mut self, roles: std::ops::Range<usize>) -> String {
        format!("R{}", self.registers[self.random.usize(roles)])
    }

    fn integer(&mut self) -> i32 {
        let edges = [0, 1, -1, 2, -2, 7, 256, 46341, 65536, -65536, 1 << 30, -(1 << 30), i32::MAX, -i32::MAX];
        match self.random.u8(..8) {
            0 => self.random.i32(-i32::MAX..),
            1 | 2 => self.pick(&edges),
            _ => self.random.i32(-20..20),
        }
    }

    fn real(&mut self) -> String {
        let exponent = self.pick(&[0, 0, 0, 0, 0, 1, -1, 9, 30, -30]);
        format!("#{}.{}E{exponent}", self.random.i32(-9..10), self.random.u32(..100))
    }

    /// An address of a word that holds an integer.
    fn integer_word(&mut self) -> String {
        let (index, stack, heap) = (self.role(6..7), self.role(7..8), self.role(8..9));
        match self.random.u8(..7) {
            0 => format!("{}(GB)", self.random.i32(1..=INTEGERS)),
            1 => format!("{}(GB,{index})", self.random.i32(3..12)),
            2 => format!("{}({stack})", self.random.i32(-4..4)),
            3 => format!("{}({stack},{index})", self.random.i32(-2..2)),
            4 => format!("{}({heap})", self.random.i32(-2..3)),
            5 => format!("0({heap},{index})"),
            _ => self.pick(&["1(LB)", "2(LB)"]).into(),
        }
    }

    fn integer_operand(&mut self) -> String {
        match self.random.u8(..3) {
            0 => format!("#{}", self.integer()),
            1 => self.role(0..7),
            _ => self.integer_word(),
        }
    }

    fn real_operand(&mut self) -> String {
        match self.random.u8(..3) {
            0 => self.real(),
            1 => self.role(9..11),
            _ => format!("{}(GB)", self.random.i32(INTEGERS + 1..=REALS)),
        }
    }

    fn wild_address(&mut self) -> String {
        let (base, index) = (self.role(0..15), self.role(0..15));
        let base = self.pick(&["GB", "LB", "SP", &base]);
        let near = self.pick(&[0, 1, -1, 1023, -1023, 1024, -1025, 9970, 10_000, 10_001]);
        let displacement = if self.random.bool() { near } else { self.integer() };
        if self.random.bool() {
            format!("{displacement}({base})")
        } else {
            format!("{displacement}({base},{index})")
        }
    }

    fn wild(&mut self) -> String {
        let (register, other, address) = (self.role(0..15), self.role(0..15), self.wild_address());
        let value = self.pick(&[&other, &other, &address, "#null", "fault", "end"]);
        match self.random.u8(..10) {
            0..4 => {
                let opcode = self.pick(&["LOAD", "LOAD", "ADD", "SUB", "MUL", "DIV", "OPP", "CMP", "CMP"]);
                format!("{opcode} {value},{register}")
            }
            4 => format!("{} {other},{register}", self.pick(&["FLOAT", "INT", "QUO", "NEW", "FMA"])),
            5 => format!("STORE {register},{address}"),
            6 => format!("LEA {address},{register}"),
            7 => format!("{} {register}", self.pick(&["PUSH", "POP", "DEL", "SHL"])),
            8 => format!("{} #{}", self.pick(&["ADDSP", "SUBSP"]), self.integer().abs()),
            _ => format!("{} {value}", self.pick(&["BRA", "BSR", "BEQ", "BOV"])),
        }
    }

    fn new_label(&mut self) -> String {
        self.labels += 1;
        format!("l.{}", self.labels)
    }

    /// Some instructions that leave every register in its role.
    fn statement(&mut self, subroutine: usize, depth: u32) -> String {
        let Features { wildness, portable } = self.features;
        if wildness > 0 && self.random.u32(..wildness) == 0 {
            return self.wild();
        }
        let (integer, real, any, code) =
            (self.role(0..6), self.role(9..11), self.role(12..15), self.role(11..12));
        let (operand, every, condition) = (self.integer_operand(), self.role(0..15), self.pick(&CONDITIONS));
        let spare = format!("{}(GB)", self.random.i32(REALS + 1..GLOBALS));
        // After a failure, the comparison is undetermined.
        let settle = if portable { format!("|CMP #0,{integer}") } else { String::new() };
        let is_nested = depth > 2;
        match self.random.u8(..40) {
            0..3 => format!("LOAD {operand},{integer}"),
            3..5 => format!("STORE {integer},{}", self.integer_word()),
            5..9 => format!("{} {operand},{integer}{settle}", self.pick(&["ADD", "SUB", "MUL", "OPP"])),
            9 if portable => format!("{} {operand},{integer}{settle}", self.pick(&["QUO", "REM"])),
            9 | 10 if !portable => {
                format!("{} {operand},{integer}", self.pick(&["DIV", "MOD", "QUO", "REM"]))
            }
            11 | 12 => format!("CMP {operand},{integer}"),
            13 if portable => format!("SHR {integer}"),
            13 => format!("{} {integer}", self.pick(&["SHL", "SHR"])),
            14 => format!("S{condition} {integer}"),
            15 => format!("LOAD {operand},{0}|REM #3,{0}", self.role(6..7)),
            16 => format!("LEA {}(GB),{}", self.random.i32(6..10), self.role(7..8)),
            17 => {
                self.pick(&[format!("LOAD {every},{any}"), format!("LOAD {spare},{any}")].each_ref()).clone()
            }
            18 => self
                .pick(&[format!("STORE {every},{spare}"), format!("PEA {spare}|POP {any}")].each_ref())
                .clone(),
            19 if !is_nested => format!("PUSH {every}|{}|POP {every}", self.statement(subroutine, depth + 1)),
            20 => {
                let opcode = self.pick(&["LOAD", "ADD", "SUB", "MUL", "DIV", "OPP", "CMP"]);
                format!("{opcode} {},{real}{settle}", self.real_operand())
            }
            21 => match self.random.u8(..4) {
                0 => format!("FLOAT {operand},{real}"),
                1 => format!("INT {},{integer}", self.real_operand()),
                2 => format!("LOAD {},R1|FMA {real},{real}{settle}", self.real_operand()),
                _ => format!("STORE {real},{REALS}(GB)|LOAD {real},R1|{}", self.pick(&["WFLOAT", "WFLOATX"])),
            },
            22 => {
                let (left, right) = (self.role(7..9), self.role(7..9));
                format!("CMP {},{left}", self.pick(&["#null", &right]))
            }
            23 => format!("TSTO #{}", self.pick(&[0, 3, 3, 9960, 20_000, 1 << 30])),
            24..28 if !is_nested => {
                let label = self.new_label();
                let skipped = [(); 2].map(|()| self.statement(subroutine, depth + 1)).join("|");
                match self.random.u8(..8) {
                    0 => format!("LOAD {label},{code}|B{condition} {code}|{skipped}|{label}:"),
                    1 => format!("LOAD {label},{code}|STORE {code},{spare}|BRA {spare}|{skipped}|{label}:"),
                    _ => format!("B{condition} {label}|{skipped}|{label}:"),
                }
            }
            28 | 29 if subroutine < SUBROUTINES => {
                let callee = format!("s.{}", self.random.usize(subroutine + 1..=SUBROUTINES));
                if self.random.bool() {
                    format!("BSR {callee}")
                } else {
                    format!("LOAD {callee},{code}|BSR {code}")
                }
            }
            30 if !portable => {
                let byte = self.pick(&["", " ;@byte"]);
                format!(
                    "RUTF8{byte}|WUTF8{byte}|LOAD {integer},R1|WUTF8{}",
                    self.pick(&["", " ;@byte", " ;@stderr"])
                )
            }
            31 if !portable && self.random.u8(..4) == 0 => format!("CMP #7,{integer}|BEQ fault"),
            32 if self.random.u8(..30) == 0 => {
                format!("SETROUND_{}", self.pick(&["TONEAREST", "UPWARD", "DOWNWARD", "TOWARDZERO"]))
            }
            33 | 34 => self.checked_access(),
            35 => format!(
                "WSTR \"{}\"",
                &"say it again and again and again and again"[..self.random.usize(..40)]
            ),
            36 | 37 => {
                let (label, bound, amount) = (self.new_label(), self.integer(), self.integer_operand());
                let change = format!("{} {amount},{integer}|SOV R1|WINT", self.pick(&["ADD", "SUB"]));
                let again =
                    format!("CMP #{},{integer}|B{} {label}|WNL", self.integer(), self.pick(&CONDITIONS));
                format!("CMP #{bound},{integer}|B{condition} {label}|{again}|{change}|{label}:{settle}")
            }
            _ => format!("S{condition} R1|WINT"),
        }
    }

    /// An access to an array as compilers write it.
    fn checked_access(&mut self) -> String {
        let (index, value, bound) = (self.role(6..7), self.role(0..6), self.random.i32(1..=INTEGERS));
        let is_wild = self.features.wildness > 0 && self.random.u8(..6) == 0;
        let base =
            if is_wild { self.pick(&[-3, -1, 0, 9990, 9999, i32::MAX - 1]) } else { self.random.i32(3..9) };
        let limit = if is_wild { self.random.i32(1..GLOBALS) } else { bound };
        let mut text = format!("LOAD #{},R1|STORE R1,{bound}(GB)", if is_wild { 1 } else { 2 });
        if !self.features.portable {
            text += &format!("|CMP #-3,{index}|BLE fault|CMP {limit}(GB),{index}|BGT fault");
        }
        let (label, offset) = (self.new_label(), self.random.i32(0..3));
        let amount = self.pick(&["#1", &index]);
        let access = [format!("LOAD {offset}(GB,R1),{value}"), format!("STORE {value},{offset}(GB,R1)")];
        let access = [self.pick(&access.each_ref()), self.pick(&access.each_ref())];
        text + &format!(
            "|LOAD #{base},R1|CMP #0,{index}|BLT {label}|STORE R1,{bound}(GB)|LOAD {bound}(GB),R1"
        ) + &format!("|ADD {amount},R1|{}|{}|{label}:", access[0], access[1])
    }

    fn body(&mut self, subroutine: usize) {
        for _ in 0..self.random.u32(1..25) {
            let statement = self.statement(subroutine, 0);
            self.lines.push(statement);
        }
    }

    fn whole(&mut self) {
        let (heap, passes) = (self.role(8..9), self.pick(&[3, 10, 60]));
        self.lines.push(format!(
            "ADDSP #{GLOBALS}|NEW #5,{heap}|LEA 2({heap}),{heap}|LEA 7(GB),R{}",
            self.registers[7]
        ));
        for offset in 1..=REALS {
            let value = if offset <= INTEGERS { format!("#{}", self.integer()) } else { self.real() };
            self.lines.push(format!("LOAD {value},R1|STORE R1,{offset}(GB)"));
            self.lines.extend((offset <= 5).then(|| format!("STORE R1,{}({heap})", offset - 3)));
        }
        for (role, value) in
            ["#1", "#-2", "#3", "#0", "#50", "#-6", "#1", "", "", "#1.5", "#-0.25"].iter().enumerate()
        {
            self.lines.extend((!value.is_empty()).then(|| format!("LOAD {value},R{}", self.registers[role])));
        }
        self.lines.push(format!("LOAD #{passes},R1|pass: STORE R1,{GLOBALS}(GB)"));
        self.body(0);
        for role in 0..6 {
            self.lines.push(format!("LOAD R{},R1|WINT", self.registers[role]));
        }
        self.lines.push(format!("WNL|LOAD {GLOBALS}(GB),R1|SUB #1,R1|BGT pass|HALT"));
        for subroutine in 1..=SUBROUTINES {
            let saved = [self.role(0..6), self.role(0..6)];
            self.lines.push(format!("s.{subroutine}:|;@proc \"s{subroutine}\"|;@line {subroutine}"));
            self.lines.push(format!("PUSH {}|PUSH {}", saved[0], saved[1]));
            self.body(subroutine);
            self.lines.push("RTS".into());
        }
        self.lines.push("fault: WSTR \"seven\" ;@fault|ERROR|end:".into());
    }
}
