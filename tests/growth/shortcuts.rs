//! Tables, long chains and crowded names, each against a plain model.

use crate::common::{Random, Scratch, face, face_on, seeds};

#[test]
fn a_table_is_a_list() {
    for seed in seeds(3) {
        let mut random = Random::new(seed);
        let (mut model, mut steps, mut wanted) = (Vec::new(), String::new(), String::new());
        for _ in 0..400 {
            let (value, bound) = (random.between(0, 99), random.between(0, 110));
            let filter = *random.pick(&["above", "above", "never", "always"]);
            let passes = |&entry: &i64| filter == "always" || filter == "above" && entry >= bound;
            let place = model.iter().position(passes);
            if random.percent(60) {
                steps += &format!("bound := {bound}; info[1] := {value}; entree(table; 1; info; {filter});");
                model.insert(place.unwrap_or(model.len()), value);
            } else {
                steps += &format!("bound := {bound}; suppression(table; 1; {filter});");
                place.map(|place| model.remove(place));
            }
            steps += "show();\n";
            wanted.extend(model.iter().map(|entry| format!("{entry} ")).chain(["\n".into()]));
        }
        let program = format!(
            "rep bound; row (1) rep info; proc elt above = (row rep entry) entry[1] >= bound;
             proc elt never = (row rep entry) 0; proc elt always = (row rep entry) 1;
             proc show = () (rep i := 1;
               while length(table(1; i)) > 0 do write(table(1; i)[1]; \" \"); i := i + 1 end; write(\"\\n\"));
             ({steps} ())"
        );
        assert_eq!(face_on(&["run"], program, "").ends_with(0).text(), wanted, "seed {seed}");
    }
}

#[test]
fn a_long_chain_stops_at_the_operand_that_settles_it() {
    for seed in seeds(2) {
        let mut random = Random::new(seed);
        let (mut statements, mut wanted) = (String::new(), String::new());
        for _ in 0..20 {
            let (is_or, count) = (random.percent(50), 60 + random.below(100));
            let settling = random.below(count + count / 4);
            let operand =
                |i: usize| format!("told({i}; {})", if (i == settling) == is_or { i + 2 } else { 0 });
            let chain =
                (0..count).map(operand).collect::<Vec<_>>().join(if is_or { " or " } else { " and " });
            statements += &format!("elt r{0} = {chain}; write(r{0}; \"\\n\");", statements.len());
            wanted.extend((0..count.min(settling + 1)).map(|i| format!("{i} ")));
            wanted += &format!("{}\n", u8::from((settling < count) == is_or));
        }
        let program = format!("proc elt told = (elt i, value) (write(i; \" \"); value); ({statements} ())");
        assert_eq!(face_on(&["run"], program, "").succeeds(), wanted, "seed {seed}");
    }
}

/// Every module has two files, and each writes the `x` that it sees: its own, its module's, or an export.
#[test]
fn a_crowded_name_means_the_nearest_global() {
    for seed in seeds(3) {
        let (mut random, scratch) = (Random::new(seed), Scratch::new());
        let (mut calls, mut wanted) = (String::new(), String::new());
        let exporter = format!("m{}x", random.below(20));
        scratch.file(format!("{exporter}/m.face"), "exports x; elt x = 1;");
        for module in 10..30 {
            let has_own = random.percent(50);
            let own = if has_own { format!("elt x = {module};") } else { String::new() };
            let head = format!("uses {exporter}; exports f{module}1, f{module}2; {own}");
            scratch.file(format!("m{module}/module.face"), head);
            for file in [10 * module + 1, 10 * module + 2] {
                let has_private = random.percent(40);
                let private = if has_private { format!("private elt x = {file};") } else { String::new() };
                let text = format!("{private} proc f{file} = () write(x; \" \");");
                scratch.file(format!("m{module}/f{file}.face"), text);
                calls += &format!("f{file}();");
                wanted += &format!(
                    "{} ",
                    if has_private {
                        file
                    } else if has_own {
                        module
                    } else {
                        1
                    }
                );
            }
        }
        scratch.file("main.face", format!("({calls} ())"));
        assert_eq!(face().arg("run").arg(scratch.root()).run().ends_with(0).text(), wanted, "seed {seed}");
        scratch.file("z.face", "elt x = 2; elt x = 3;");
        face().arg("check").arg(scratch.root()).run().ends_with(1).says(["`x` is declared twice"]);
    }
}
