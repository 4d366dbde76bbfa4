//! Programs whose output is worked out here, for the shortcuts that all four builds would take alike.

use crate::common::Random;

pub struct Modelled {
    pub text: String,
    pub output: String,
}

fn listed(values: &[i64], separator: &str) -> String {
    values.iter().map(i64::to_string).collect::<Vec<_>>().join(separator)
}

/// Rows of bytes, of large elements and of zeros, which the start-up code packs in different ways.
pub fn static_data(random: &mut Random) -> Modelled {
    let (mut globals, mut calls, mut output) = (String::new(), String::new(), String::new());
    for number in 0..30 {
        let (bytes, zeros) = (*random.pick(&[0, 50, 90, 100]), *random.pick(&[0, 0, 10, 60]));
        let cell = |_| match random.percent(bytes) {
            _ if random.percent(zeros) => 0,
            true => *random.pick(&[1, 2, 97, 126, 127, 127, 128]),
            false => random.between(-2_000_000_000, 2_000_000_000),
        };
        let cells: Vec<i64> = (0..[2, 11, 12, 13, 16, 17, 33, 50][number % 8]).map(cell).collect();
        globals +=
            &format!("row elt r{number} = ({}); rep x{number} := {};\n", listed(&cells, ", "), cells[0]);
        calls += &format!("show(r{number}); write(x{number}; \"\\n\");");
        output += &format!("{} {}\n", listed(&cells, " "), cells[0]);
    }
    let show = "proc show = (row elt cells) for cell in cells do write(cell; \" \") end;";
    Modelled { text: format!("{globals} {show} ({calls} ())"), output }
}

/// Keys that agree in their length and in most cells, as names and as texts.
pub fn look_alike_keys(random: &mut Random) -> Modelled {
    let (mut seen, mut calls, mut output) = (Vec::new(), String::new(), String::new());
    for _ in 0..150 {
        let key: String = (0..random.below(6)).map(|_| *random.pick(&['a', 'a', 'b'])).collect();
        if !seen.contains(&key) {
            seen.push(key.clone());
        }
        calls += &format!("try(\"{key}\");\n");
        output += &format!("{} {key} ", 1 + seen.iter().position(|known| *known == key).unwrap());
    }
    let try_key = "proc try = (row elt key) (text kept = key; write(intern(key); \" \"; kept; \" \"));";
    Modelled { text: format!("{try_key} ({calls} ())"), output }
}

/// Walks whose bodies move the cells, or only change them.
pub fn walks(random: &mut Random) -> Modelled {
    let (mut statements, mut output) = (String::new(), String::new());
    for number in 0..12 {
        let mut cells: Vec<i64> = (0..1 + random.below(6)).map(|_| random.between(0, 99)).collect();
        let (count, grows) = (cells.len(), random.percent(50));
        let fill: String = cells.iter().map(|cell| format!("push(v{number}; {cell}); ")).collect();
        let growth = if grows { format!("push(v{number}; 0); ") } else { String::new() };
        statements += &format!(
            "vector v{number}; {fill} for cell in v{number} do
               {growth} v{number}[{count}] := v{number}[{count}] + cell; write(cell; \" \") end;\n"
        );
        for index in 0..count {
            output += &format!("{} ", cells[index]);
            cells[count - 1] += cells[index];
        }
    }
    Modelled { text: format!("({statements} ())"), output }
}

/// Records that are forgotten and made again must start empty.
pub fn reused_records(random: &mut Random) -> Modelled {
    let (mut count, mut statements, mut output) = (0, String::new(), String::new());
    for _ in 0..25 {
        let (made, kept) = (random.below(45), random.percent(70));
        statements += &format!("for i in 1 .. {made} do make() end;");
        output.extend((count + 1..=count + made).map(|number| format!("{number} 0 0 0 0;")));
        count = if kept { count + made } else { random.below(count + made + 1) };
        statements += &format!("resize(r; {count}); for x in r do if x.next then write(x.a) end end;\n");
        output.extend((1..=count).map(|number| number.to_string()));
    }
    let make = "record r = (elt a; vector v; r next; elt z);
        proc make = () (
          r x = r();
          write(ordinal(x); \" \"; x.a; \" \"; length(x.v); \" \"; ordinal(x.next); \" \"; x.z; \";\");
          x.a := ordinal(x); push(x.v; 1); x.next := x; x.z := 9
        );";
    Modelled { text: format!("{make} ({statements} ())"), output }
}
