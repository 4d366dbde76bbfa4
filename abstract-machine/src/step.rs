//! What each instruction does, in full. The engines defer to this for every case that they do not shorten.
//!
//! A failed operation keeps its register and the comparison, except where a real emulator does otherwise.

use super::instruction::{INTEGER_DIV_EXTRA_CYCLES, Instruction, Opcode, note};
use super::machine::{Machine, Stop};
use super::numbers;
use super::program::Dialect;
use super::real::{Rounding, sign};
use super::streams::wrong_type;
use super::word::{Address, Value, Word};
use std::time::UNIX_EPOCH;

const SECONDS_FROM_1970_TO_2001: u64 = 978_307_200;

impl Machine<'_, '_> {
    /// Runs the current instruction. If that stops the machine, it stays the current one.
    #[inline]
    pub fn step(&mut self) -> Result<(), Stop> {
        if self.is_at_limit() {
            return Err(self.limit());
        }
        let (program, pc) = (self.program, self.state.pc);
        let instruction = &program.code[pc as usize];
        self.state.steps += 1;
        let jump = if program.stands_in {
            self.execute_against_the_clock(instruction)?
        } else {
            self.state.cycles += u64::from(program.cycles(instruction));
            self.execute(instruction)?
        };
        self.origin = (jump.is_some() && instruction.opcode != Opcode::Rts).then_some(pc);
        self.state.pc = jump.unwrap_or(pc + 1);
        Ok(())
    }

    /// ima 2020a tests its limit whenever it charges cycles: for the operand before the instruction acts, and
    /// for the rest after, which for WSTR is in two parts.
    #[inline(never)]
    fn execute_against_the_clock(&mut self, instruction: &Instruction) -> Result<Option<u32>, Stop> {
        let (operand, own) = (self.program.operand_cycles(instruction), instruction.opcode.cycles());
        let is_text = instruction.opcode == Opcode::Wstr;
        let (first, second) = if is_text { (own, operand) } else { (operand, own) };
        self.state.cycles += u64::from(first);
        if self.state.cycles < self.max_cycles {
            self.state.cycles += u64::from(second);
        } else if !is_text {
            if instruction.has_address() {
                self.address(instruction)?;
            }
            return Err(Stop::CycleLimit);
        }
        match self.execute(instruction) {
            Ok(_) | Err(Stop::Exit(_)) if self.state.cycles >= self.max_cycles => Err(Stop::CycleLimit),
            result => result,
        }
    }

    #[inline]
    pub fn is_at_limit(&self) -> bool {
        self.state.steps >= self.max_steps || self.state.cycles >= self.max_cycles
    }

    #[cold]
    fn limit(&self) -> Stop {
        if self.state.cycles >= self.max_cycles { Stop::CycleLimit } else { Stop::StepLimit }
    }

    /// Gives the instruction to jump to, if any.
    #[inline(always)]
    fn execute(&mut self, instruction: &Instruction) -> Result<Option<u32>, Stop> {
        use Opcode::*;
        let Instruction { opcode, register, .. } = *instruction;
        let sp = i64::from(self.state.sp);
        match opcode {
            Load => {
                let word = match instruction.service() {
                    Some(service) => Word::integer(self.serve(service)?),
                    None => self.operand(instruction)?,
                };
                self.set_register(register, word);
                self.moved(word);
            }
            Store => {
                self.store(self.address(instruction)?, self.register(register))?;
                self.moved(self.register(register));
            }
            Push => {
                self.push(self.register(register))?;
                self.moved(self.register(register));
            }
            Pop => {
                let word = self.load(Address::Stack(sp))?;
                self.state.sp -= 1;
                self.set_register(register, word);
                self.moved(word);
            }
            Lea => self.formed(instruction).map(|word| self.set_register(register, word))?,
            Pea => self.formed(instruction).and_then(|word| self.push(word))?,
            Add | Sub | Mul | Div | Mod | Quo | Rem => {
                self.arithmetic(opcode, self.operand(instruction)?, register)?
            }
            Cmp => self.compare(self.register(register), self.operand(instruction)?)?,
            Seq | Sne | Slt | Sle | Sgt | Sge | Sov => {
                let holds = self.test(opcode);
                self.set_register(register, Word::integer(holds.into()));
            }
            Beq | Bne | Blt | Ble | Bgt | Bge | Bov => {
                let target = self.target(instruction)?;
                return Ok(self.test(opcode).then_some(target));
            }
            Bra => return self.target(instruction).map(Some),
            Bsr => {
                let target = self.target(instruction)?;
                self.push(Word::code(self.state.pc + 1))?;
                self.push(Word::stack(self.state.lb))?;
                self.state.lb = self.state.sp;
                return Ok(Some(target));
            }
            Rts => {
                let missing = || Stop::error("RTS finds no return address and saved LB at -1(LB) and 0(LB)");
                let (back, saved) = self.frame(self.state.lb).ok_or_else(missing)?;
                (self.state.sp, self.state.lb) = (self.state.lb - 2, saved);
                return Ok(Some(back));
            }
            Addsp => self.state.sp = offset_in_range(sp + i64::from(instruction.number()))?,
            Subsp => self.state.sp = offset_in_range(sp - i64::from(instruction.number()))?,
            Tsto => self.set_overflow(sp + i64::from(instruction.number()) > self.stack.size()),
            _ => self.execute_rare(instruction)?,
        }
        Ok(None)
    }

    #[inline(never)]
    fn execute_rare(&mut self, instruction: &Instruction) -> Result<(), Stop> {
        use Opcode::*;
        let Instruction { opcode, register, notes, .. } = *instruction;
        let (dialect, reals) = (self.program.dialect, self.reals);
        let integer = |word: Word| match word.value() {
            Value::Integer(value) => Ok(value),
            _ => Err(wrong_type(opcode, "an integer", word)),
        };
        let real = |word: Word| match word.value() {
            Value::Real(value) => Ok(value),
            _ => Err(wrong_type(opcode, "a real", word)),
        };
        let operand = self.operand(instruction)?;
        let had_overflow = self.state.overflow;
        match opcode {
            Opp => {
                match operand.value() {
                    Value::Integer(value) => self.set_integer(register, value.wrapping_neg()),
                    Value::Real(value) => {
                        self.real_result(register, Some(reals.result((-value).into()).unwrap_or(-value)));
                    }
                    _ => return Err(wrong_type(opcode, "an integer or a real", operand)),
                }
                self.state.overflow = if dialect == Dialect::Classic { 0 } else { had_overflow };
            }
            Shl => {
                let doubled = dialect.integer(2 * i64::from(integer(self.register(register))?));
                self.set_integer(register, doubled.unwrap_or(0));
                self.state.overflow |= u32::from(doubled.is_none());
            }
            Shr => self.set_integer(register, integer(self.register(register))? / 2),
            Fma => {
                let (factor, old) = (real(operand)?, real(self.register(register))?);
                let result = reals.fused(factor, old, real(self.register(1))?);
                self.state.comparison = sign(old);
                self.real_result(register, result);
                self.state.overflow |= had_overflow;
            }
            Float => {
                let value = integer(operand)?;
                if dialect == Dialect::Classic {
                    self.state.comparison = value;
                }
                self.set_unless_failed(register, Some(Word::real(reals.round(f64::from(value).into()))));
            }
            Int => {
                self.set_unless_failed(register, dialect.integer(real(operand)? as i64).map(Word::integer))
            }
            New => {
                let block = operand.is_integer().then(|| self.heap.allocate(operand.payload())).flatten();
                self.set_unless_failed(
                    register,
                    block.map(|block| Word::address(Address::Heap { block, offset: 0 })),
                );
            }
            Del => {
                let freed = match self.register(register).value() {
                    Value::Address(Address::Heap { block, .. }) => {
                        self.heap.free(self.heap.resolve(block, 0).0)
                    }
                    _ => false,
                };
                self.set_unless_failed(register, freed.then_some(Word::UNDEFINED));
            }
            Rint => {
                let value =
                    self.read_number(false)?.and_then(|token| numbers::integer_input(&token, dialect));
                self.integer_result(1, value);
            }
            Rfloat => {
                let value = self.read_number(true)?.and_then(|token| numbers::real_input(&token, reals));
                self.real_result(1, value);
            }
            Rutf8 => {
                let character = self.read_character(notes)?;
                self.set_integer(1, character);
            }
            Wint | Wfloat | Wfloatx | Wutf8 | Wstr | Wnl => self.write_instruction(instruction)?,
            RoundToNearest => self.reals.rounding = Rounding::ToNearest,
            RoundUpward => self.reals.rounding = Rounding::Upward,
            RoundDownward => self.reals.rounding = Rounding::Downward,
            RoundTowardZero => self.reals.rounding = Rounding::TowardZero,
            Sclk => {
                let since_1970 = self.started.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
                self.set_integer(
                    1,
                    since_1970.saturating_sub(SECONDS_FROM_1970_TO_2001).try_into().unwrap_or(i32::MAX),
                );
            }
            Clk => {
                let seconds = self.started.elapsed().unwrap_or_default().as_secs_f64();
                self.real_result(1, reals.result(seconds.into()));
            }
            Halt => return Err(Stop::Exit(0)),
            Error if notes & note::STATUS != 0 => {
                // A failure must not look like success because the host keeps only a byte.
                return Err(Stop::Exit(u8::try_from(integer(self.register(1))?).unwrap_or(u8::MAX)));
            }
            Error => return Err(Stop::Exit(1)),
            _ if self.origin.is_some() => {
                return Err(Stop::error("no instruction follows the place jumped to"));
            }
            _ => return Err(Stop::error("the program runs past its last instruction; HALT is missing")),
        }
        Ok(())
    }

    /// The word for the address that LEA or PEA names.
    fn formed(&mut self, instruction: &Instruction) -> Result<Word, Stop> {
        match self.address(instruction)? {
            Address::Stack(offset) => offset_in_range(offset).map(Word::stack),
            Address::Heap { block, offset } => {
                let word = self.heap.word_for(block, offset_in_range(offset)?.into());
                word.ok_or_else(|| Stop::error("there is no room left for an address so far from its block"))
            }
            Address::Null => Ok(Word::NULL),
        }
    }

    #[inline(always)]
    fn push(&mut self, word: Word) -> Result<(), Stop> {
        self.store(Address::Stack(i64::from(self.state.sp) + 1), word)?;
        self.state.sp += 1;
        Ok(())
    }

    /// Sets the codes after a move.
    #[inline(always)]
    fn moved(&mut self, word: Word) {
        if let Some(comparison) = comparison_after_move(word, self.program.dialect) {
            self.state.comparison = comparison;
        }
        self.clear_classic_overflow();
    }

    fn clear_classic_overflow(&mut self) {
        if self.program.dialect == Dialect::Classic {
            self.state.overflow = 0;
        }
    }

    fn set_overflow(&mut self, failed: bool) {
        self.state.overflow = failed.into();
    }

    /// Whether a branch's or Scc's condition holds.
    #[inline(always)]
    pub fn holds(&self, opcode: Opcode) -> bool {
        opcode.relation().map_or(self.state.overflow != 0, |relation| relation.holds(self.state.comparison))
    }

    /// A condition that holds costs a cycle.
    #[inline(always)]
    fn test(&mut self, opcode: Opcode) -> bool {
        let holds = self.holds(opcode);
        self.state.cycles += u64::from(holds);
        holds
    }

    #[inline(always)]
    fn target(&self, instruction: &Instruction) -> Result<u32, Stop> {
        let word = self.operand(instruction)?;
        match word.value() {
            Value::Code(target) => Ok(target),
            _ => Err(wrong_type(instruction.opcode, "a code address", word)),
        }
    }

    #[inline(always)]
    fn compare(&mut self, left: Word, right: Word) -> Result<(), Stop> {
        let wrong = || wrong_types(Opcode::Cmp, "two integers, reals or memory addresses", right, left);
        let comparison = comparison(left, right).ok_or_else(wrong)?;
        if matches!(left.value(), Value::Address(_)) {
            if !self.program.compares_addresses() {
                return Err(wrong_types(Opcode::Cmp, "two integers or two reals", right, left));
            }
            self.state.cycles = self.state.cycles.wrapping_sub(self.program.address_cmp_refund().into());
        }
        self.state.comparison = comparison;
        self.clear_classic_overflow();
        Ok(())
    }

    #[inline(always)]
    fn arithmetic(&mut self, opcode: Opcode, operand: Word, register: u8) -> Result<(), Stop> {
        use Opcode::*;
        let word = self.register(register);
        if !(word.is_integer() && operand.is_integer()) {
            return self.real_arithmetic(opcode, operand, register);
        }
        let (left, right) = (i64::from(word.payload()), i64::from(operand.payload()));
        match opcode {
            Add => self.wrapping_result(register, left + right),
            Sub => self.wrapping_result(register, left - right),
            Mul => {
                self.state.cycles += u64::from(self.program.integer_mul_extra_cycles());
                self.wrapping_result(register, left * right);
            }
            Div if !self.program.divides_integers() => {
                return Err(Stop::error("DIV needs two reals; QUO divides integers"));
            }
            _ => {
                let result = match opcode {
                    Rem => left.checked_rem(right),
                    Mod => {
                        left.checked_rem(right).map(|rest| if rest * right < 0 { rest + right } else { rest })
                    }
                    _ => left.checked_div(right),
                };
                self.state.cycles += u64::from(if opcode == Div { INTEGER_DIV_EXTRA_CYCLES } else { 0 });
                self.integer_result(register, result.and_then(|result| self.program.dialect.integer(result)));
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn real_arithmetic(&mut self, opcode: Opcode, operand: Word, register: u8) -> Result<(), Stop> {
        use Opcode::*;
        let word = self.register(register);
        let result = match (opcode, word.value(), operand.value()) {
            (Add | Sub | Mul | Div, Value::Real(left), Value::Real(right)) => {
                if opcode != Div && self.program.dialect == Dialect::Deca {
                    self.state.comparison = sign(left);
                }
                self.reals.operate(opcode, left, right)
            }
            (Mod | Quo | Rem, ..) => return Err(wrong_types(opcode, "two integers", operand, word)),
            _ => return Err(wrong_types(opcode, "two integers or two reals", operand, word)),
        };
        self.real_result(register, result);
        Ok(())
    }

    fn set_integer(&mut self, register: u8, value: i32) {
        self.set_register(register, Word::integer(value));
        self.state.comparison = value;
    }

    fn set_unless_failed(&mut self, register: u8, result: Option<Word>) {
        self.set_overflow(result.is_none());
        self.set_register(register, result.unwrap_or(self.register(register)));
    }

    /// Only ima 2020a wraps around.
    #[inline(always)]
    fn wrapping_result(&mut self, register: u8, exact: i64) {
        self.integer_result(register, self.program.dialect.integer(exact));
        if self.program.dialect == Dialect::Deca {
            self.set_integer(register, exact as i32);
        }
    }

    fn integer_result(&mut self, register: u8, result: Option<i32>) {
        self.set_unless_failed(register, result.map(Word::integer));
        self.state.comparison = result.unwrap_or(self.state.comparison);
    }

    fn real_result(&mut self, register: u8, result: Option<f64>) {
        self.set_unless_failed(register, result.map(Word::real));
        self.state.comparison = result.map_or(self.state.comparison, sign);
    }
}

fn offset_in_range(offset: i64) -> Result<i32, Stop> {
    offset.try_into().map_err(|_| Stop::error(format!("the address overflows: its offset would be {offset}")))
}

/// The comparison that CMP leaves, if it takes these types.
#[inline(always)]
pub fn comparison(left: Word, right: Word) -> Option<i32> {
    match (left.value(), right.value()) {
        (Value::Integer(left), Value::Integer(right)) => Some(left.cmp(&right) as i32),
        (Value::Real(left), Value::Real(right)) => Some(i32::from(left > right) - i32::from(left < right)),
        (Value::Address(left), Value::Address(right)) => Some(-i32::from(left != right)),
        _ => None,
    }
}

/// The comparison that moving `word` leaves, if it changes it.
#[inline(always)]
pub fn comparison_after_move(word: Word, dialect: Dialect) -> Option<i32> {
    match word.value() {
        Value::Integer(value) => Some(value),
        Value::Real(value) => Some(sign(value)),
        Value::Address(address) if dialect == Dialect::Deca => Some(-i32::from(address != Address::Null)),
        _ => None,
    }
}

#[cold]
fn wrong_types(opcode: Opcode, wanted: &str, first: Word, second: Word) -> Stop {
    Stop::error(format!("{} needs {wanted}, not {} and {}", opcode.name(), first.kind(), second.kind()))
}
