//! What is known of the size of integers since the last jump target. It makes later checks needless.

use super::super::instruction::Relation;

#[derive(Clone, Copy)]
pub struct Bounds {
    pub least: i64,
    pub most: i64,
}

impl Bounds {
    pub const ANY: Bounds = Bounds { least: i32::MIN as i64, most: i32::MAX as i64 };

    pub fn new(least: i32, most: i32) -> Bounds {
        Bounds { least: least.into(), most: most.into() }
    }

    /// The one number within them, unless it is the integer that does not fit in a cell.
    pub fn only_value(self) -> Option<i32> {
        Some(self.least as i32).filter(|&value| self.least == self.most && value != i32::MIN)
    }

    pub fn within(self, other: Bounds) -> bool {
        other.least <= self.least && self.most <= other.most
    }

    pub fn and(self, other: Bounds) -> Bounds {
        Bounds { least: self.least.max(other.least), most: self.most.min(other.most) }
    }

    pub fn plus(self, other: Bounds) -> Bounds {
        Bounds { least: self.least + other.least, most: self.most + other.most }
    }

    pub fn negated(self) -> Bounds {
        Bounds { least: -self.most, most: -self.least }
    }

    /// Whether some number within these bounds stands in `relation` to some within `other`.
    pub fn may_be(self, relation: Relation, other: Bounds) -> bool {
        let difference = self.plus(other.negated());
        let signs = difference.least.signum()..=difference.most.signum();
        signs.into_iter().any(|sign| relation.holds(sign as i32))
    }

    /// What is left of these bounds once `relation` to a number within `other` is known to be false.
    pub fn unless(self, relation: Relation, other: Bounds) -> Bounds {
        let equality = i64::from(relation.holds(0));
        Bounds {
            least: if relation.holds(-1) { self.least.max(other.least + equality) } else { self.least },
            most: if relation.holds(1) { self.most.min(other.most - equality) } else { self.most },
        }
    }
}
