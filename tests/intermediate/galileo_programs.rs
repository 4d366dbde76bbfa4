//! Random Galileo programs that pass the checks and end: each call and each turn of a loop burns `fuel`.

use crate::common::Random;

/// Few names, so that inner declarations often hide outer ones; some look like temporaries.
const NAMES: [&str; 9] = ["a", "b", "c", "d", "e", "A", "t0", "t1", "t2"];
const OPERATORS: [&str; 14] = ["+", "+", "-", "-", "-", "*", "et", "ou", "=", "<>", "<", "<=", ">", ">="];
const INTEGER: usize = 0;

#[derive(Clone)]
enum Meaning {
    /// With the size of the array, or `INTEGER`.
    Variable(usize),
    Routine {
        is_function: bool,
        parameters: Vec<usize>,
    },
}

type Declaration = (&'static str, Meaning);

struct Generator {
    random: Random,
    visible: Vec<Declaration>,
}

pub fn program(seed: u64) -> String {
    let mut generator = Generator { random: Random::new(seed), visible: Vec::new() };
    let globals = "var fuel : entier, n : entier, pair : tableau[2], triple : tableau[3] fin";
    generator.visible.extend([("n", INTEGER), ("pair", 2), ("triple", 3)].map(variable));
    let routines = generator.routines(&mut NAMES.to_vec(), 0);
    let body: Vec<String> = (0..4).map(|_| generator.statements(2, None)).collect();
    let body = body.join(";\n");
    format!("programme p {globals}\n{routines}fuel := 60;\n{body};\necrire(fuel); retourne\nfin\n")
}

fn variable((name, size): (&'static str, usize)) -> Declaration {
    (name, Meaning::Variable(size))
}

impl Generator {
    fn declare(&mut self, unused: &mut Vec<&'static str>, meaning: Meaning) -> &'static str {
        let name = unused.swap_remove(self.random.below(unused.len()));
        self.visible.retain(|(other, _)| *other != name);
        self.visible.push((name, meaning));
        name
    }

    fn sizes(&mut self, count: usize) -> Vec<usize> {
        (0..count).map(|_| *self.random.pick(&[INTEGER, INTEGER, INTEGER, 2, 3])).collect()
    }

    fn variables(&mut self, unused: &mut Vec<&'static str>, sizes: &[usize]) -> String {
        let declare = |&size| match self.declare(unused, Meaning::Variable(size)) {
            name if size == INTEGER => format!("{name} : entier"),
            name => format!("{name} : tableau[{size}]"),
        };
        sizes.iter().map(declare).collect::<Vec<_>>().join(", ")
    }

    /// All the headings come first, since a routine may call those that follow it.
    fn routines(&mut self, unused: &mut Vec<&'static str>, depth: usize) -> String {
        let mut headings = Vec::new();
        for _ in 0..[3, self.random.below(3), self.random.below(3), self.random.below(2), 0][depth] {
            let (is_function, count) = (self.random.percent(60), self.random.below(4));
            let parameters = self.sizes(count);
            let name = self.declare(unused, Meaning::Routine { is_function, parameters: parameters.clone() });
            headings.push((name, is_function, parameters));
        }
        headings
            .iter()
            .map(|(name, is_function, sizes)| self.routine(name, *is_function, sizes, depth))
            .collect()
    }

    fn routine(&mut self, name: &str, is_function: bool, sizes: &[usize], depth: usize) -> String {
        let outer = self.visible.clone();
        let mut unused = NAMES.to_vec();
        let parameters = self.variables(&mut unused, sizes);
        let sizes = self.sizes(2);
        let variables = self.variables(&mut unused, &sizes);
        let routines = self.routines(&mut unused, depth + 1);
        let (body, end) = (self.statements(2, Some(is_function)), self.leave(is_function));
        self.visible = outer;
        let (keyword, give_up) = if is_function { ("fonction", "(1)") } else { ("procedure", "") };
        let guard = format!("si fuel <= 0 alors retourne{give_up} fin; fuel := fuel-1");
        format!(
            "{keyword} {name}({parameters}) var {variables} fin\n{routines}{guard};\n{body};\n{end}\nfin\n"
        )
    }

    fn leave(&mut self, is_function: bool) -> String {
        if is_function { format!("retourne({})", self.expression(2)) } else { "retourne".to_owned() }
    }

    fn statements(&mut self, depth: usize, in_function: Option<bool>) -> String {
        let count = 1 + self.random.below(4);
        (0..count).map(|_| self.statement(depth, in_function)).collect::<Vec<_>>().join(";\n")
    }

    fn statement(&mut self, depth: usize, in_function: Option<bool>) -> String {
        let test = self.expression(2);
        let choice = self.random.below(if depth == 0 { 9 } else { 13 });
        let mut body = || self.statements(depth - 1, in_function);
        match (choice, in_function) {
            (9, _) => format!("si {test} alors {} fin", body()),
            (10, _) => format!("si {test} alors {} sinon {} fin", body(), body()),
            (11, _) => format!("tantque (fuel > 0) et ({test}) faire fuel := fuel - 1; {} fin", body()),
            (12, Some(is_function)) => format!("si {test} alors {} fin", self.leave(is_function)),
            (0..=2, _) => format!("{} := {}", self.target(2), self.expression(3)),
            (3, _) => format!("{} := {}", self.variable(3), self.variable(3)),
            (4..=5, _) => self.call(false, 2).unwrap_or_else(|| format!("ecrire({test})")),
            _ => format!("ecrire({})", self.expression(3)),
        }
    }

    fn variable(&mut self, size: usize) -> &'static str {
        let fits = |(name, meaning): &Declaration| {
            matches!(meaning, Meaning::Variable(s) if *s == size).then_some(*name)
        };
        let names: Vec<&str> = self.visible.iter().filter_map(fits).collect();
        names[self.random.below(names.len())]
    }

    fn target(&mut self, depth: usize) -> String {
        match self.random.below(100) {
            0..70 => self.variable(INTEGER).to_owned(),
            70..85 => format!("{}[{}]", self.variable(3), self.random.below(3)),
            85..99 => format!("{}[non {}]", self.variable(2), self.factor(depth.saturating_sub(1))),
            _ => format!("{}[{}]", self.variable(3), self.variable(INTEGER)),
        }
    }

    fn call(&mut self, wants_result: bool, depth: usize) -> Option<String> {
        let fits = |(name, meaning): &Declaration| match meaning {
            Meaning::Routine { is_function, parameters } if *is_function == wants_result => {
                Some((*name, parameters.clone()))
            }
            _ => None,
        };
        let routines: Vec<_> = self.visible.iter().filter_map(fits).collect();
        let (name, sizes) = routines.get(self.random.below(routines.len().max(1)))?;
        let argument = |&size| match size {
            INTEGER => self.expression(depth - 1),
            size => self.variable(size).to_owned(),
        };
        Some(format!("{name}({})", sizes.iter().map(argument).collect::<Vec<_>>().join(", ")))
    }

    fn expression(&mut self, depth: usize) -> String {
        if depth == 0 || self.random.percent(25) {
            return self.factor(depth);
        }
        format!("{} {} {}", self.factor(depth - 1), self.random.pick(&OPERATORS), self.factor(depth))
    }

    fn factor(&mut self, depth: usize) -> String {
        match self.random.below(if depth == 0 { 10 } else { 20 }) {
            0..3 => self.random.between(-9, 30).to_string(),
            3..9 => self.target(depth),
            9 => "lire()".to_owned(),
            10 => format!("{} {}", self.random.pick(&["-", "non"]), self.factor(depth - 1)),
            11..15 => self.call(true, depth).unwrap_or_else(|| "+7".to_owned()),
            _ => format!("({})", self.expression(depth - 1)),
        }
    }
}
