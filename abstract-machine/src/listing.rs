//! Instructions and values as people read them in the debugger, the trace and the profile.

use super::instruction::{GB, Instruction, LB, Mode, Opcode, SP, Shape};
use super::machine::Machine;
use super::program::{Dialect, Label, Program};
use super::word::{Address, Value, Word};

impl Program {
    /// The last label at or before an instruction.
    pub(super) fn label_before(&self, index: usize) -> Option<&Label> {
        self.labels[..self.labels.partition_point(|label| label.instruction.index() <= index)].last()
    }

    /// An instruction's label, or else its line.
    fn code_name(&self, index: usize) -> String {
        match self.label_before(index).filter(|label| label.instruction.index() == index) {
            Some(label) => self.string(label.name).into(),
            None => format!("line {}", self.code[index].line.get()),
        }
    }

    pub(super) fn disassemble(&self, instruction: &Instruction) -> String {
        let Instruction { opcode, mode, register, base, index, .. } = *instruction;
        let base = match base {
            GB => "GB".into(),
            LB => "LB".into(),
            SP => "SP".into(),
            _ => format!("R{base}"),
        };
        let operand = match mode {
            Mode::None => String::new(),
            Mode::Register => base,
            Mode::Integer => format!("#{}", instruction.number()),
            Mode::Real => format!("#{}", self.show_real(self.real_of(instruction))),
            Mode::Null => "#null".into(),
            Mode::Label => self.code_name(instruction.value.index()),
            Mode::Indirect => format!("{}({base})", instruction.number()),
            Mode::Indexed => format!("{}({base}, R{index})", instruction.number()),
            Mode::Text => {
                format!("\"{}\"", String::from_utf8_lossy(self.text_of(instruction)).replace('"', "\"\""))
            }
        };
        let name = opcode.name();
        match opcode.shape() {
            Shape::Bare => name.into(),
            Shape::Register => format!("{name} R{register}"),
            Shape::RegisterAddress => format!("{name} R{register}, {operand}"),
            Shape::ValueRegister | Shape::AddressRegister => format!("{name} {operand}, R{register}"),
            Shape::Value | Shape::Address | Shape::Count | Shape::Text => format!("{name} {operand}"),
        }
    }

    /// The shortest digits that give the real back.
    fn show_real(&self, value: f64) -> String {
        match self.dialect {
            Dialect::Classic => format!("{value:?}"),
            Dialect::Deca => format!("{:?}", value as f32),
        }
    }
}

impl Machine<'_, '_> {
    pub fn show(&self, word: Word) -> String {
        match word.value() {
            Value::Undefined => "undefined".into(),
            Value::Integer(value) => value.to_string(),
            Value::Real(value) => self.program.show_real(value),
            Value::Code(index) => format!("@code {}", self.program.code_name(index as usize)),
            Value::Address(Address::Null) => "null".into(),
            Value::Address(Address::Stack(offset)) => format!("@{offset}(GB)"),
            Value::Address(Address::Heap { block, offset }) => {
                let (block, offset) = self.heap.resolve(block, offset);
                match self.heap.size(block) {
                    Some(size) => format!("@block {block} (size {size}) offset {offset}"),
                    None => format!("@block {block} (freed)"),
                }
            }
        }
    }

    /// The names of the condition codes that are true.
    pub fn true_codes(&self) -> String {
        use Opcode::*;
        let holding = [Beq, Bne, Blt, Ble, Bgt, Bge, Bov].into_iter().filter(|&opcode| self.holds(opcode));
        holding.map(|opcode| &opcode.name()[1..]).collect::<Vec<_>>().join(" ")
    }

    /// The current instruction, behind its line.
    pub fn current(&self) -> String {
        let instruction = &self.program.code[self.pc()];
        format!("{:6}: {}", instruction.line.get(), self.program.disassemble(instruction))
    }
}
