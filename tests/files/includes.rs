//! `include` and `enter_file`.

use crate::Project;
use crate::common::{Random, face_on, seeds};

/// `use "f";` is included by its entry, `#f` by the scanner, `@f` by a token's entry; `run "f";` is analysed.
const LANGUAGE: &str = r##"
grammar
  skip blank = '[ \n]+';
  skip directive = '#[^ \n]+' if follow;
  token mark = '@[^ \n]+' /a_mark;
  token word = '[a-z]+' /a_word;
  token string = '"[^"\n]*"';
  all : items /start;
  items : | items, item;
  item : word | mark | '(', nothing, items, ')' /group | 'use', name, ';' /use | 'once', name, ';' /once
       | 'run', name, ';' /run | 'late', names /late;
  nothing : /empty;
  names : name | names, name;
  name : string /a_name;

proc elt follow = (elt from, after) (include(source_text(from + 1; after)); after);

rep text name;
row proc act;
act[a_name] = (->) name := part(text(); 2; length(text()) - 1);
act[a_word] = (->) if text() = "bad" then error("a bad word")
                   elsif text() = "where" then write(file_at(position()); ":"; line(); ":"; column(); " ")
                   else write(text(); " ") end;
act[group] = (->) if has_option("--texts") then write("<"; text(); ">") end;
act[empty] = (->) if has_option("--texts") then write("{"; text(); "}") end;
act[a_mark] = (->) include(part(text(); 2; length(text())));
act[use] = (->) include(name);
act[late] = act[use];
act[once] = (->) if not has_been_read(name) then include(name) end;
act[run] = (->) if enter_file(name) then anapplyse(start; act); leave_file() end;

( accept_arguments("--texts --lines -I=FOLDER SOURCE...");
  skip_bad_lines(has_option("--lines"));
  for folder in option_values("-I") do search_folder(folder) end;
  while next_source() do anapplyse(start; act) end )"##;

const FORMS: [(&str, &str); 4] = [("use \"", "\";"), ("#", " "), ("@", " "), ("run \"", "\";")];

#[test]
fn names_are_relative_to_the_including_file() {
    let project =
        Project::new(LANGUAGE, &[("top/sub/leaf", "\n  where"), ("far/other", "where"), ("leaf", "wrong")]);
    for (before, after) in FORMS {
        project.folder.file("top/main", format!("a {before}sub/mid{after}where {before}other{after}"));
        project.folder.file("top/sub/mid", format!("b {before}leaf{after} c"));
        let column = "a sub/mid".len() + before.len() + after.len() + 1;
        let wanted = format!("a b top/sub/leaf:2:3 c top/main:1:{column} far/other:1:1 ");
        assert_eq!(project.run(&["top/main", "-I", "none", "-I", "far"], "").succeeds(), wanted);
        assert_eq!(project.run(&[], &format!("a {before}leaf{after} b")).succeeds(), "a wrong b ");
    }
}

#[test]
fn messages_show_the_chain() {
    let project = Project::new(LANGUAGE, &[]);
    for (before, after) in FORMS {
        project.folder.file("main", format!("x\n{before}mid{after} y"));
        project.folder.file("mid", format!("\n\n  {before}leaf{after}"));
        let chain = ["mid:3:3: note: included from here", "main:2:1: note: included from here"];
        for (leaf, place, message) in [
            ("ok bad".into(), "leaf:1:4", "a bad word"),
            ("ok ;".into(), "leaf:1:4", "found `;`"),
            (format!("{before}absent{after}"), "leaf:1:1", "cannot read absent: no such file"),
            (format!("{before}.{after}"), "leaf:1:1", "cannot read .: it is a folder"),
            (
                format!("{before}./main{after}"),
                "leaf:1:1",
                "files cannot include each other in a cycle: ./main",
            ),
            (format!("{before}leaf{after}"), "leaf:1:1", "files cannot include each other in a cycle: leaf"),
        ] {
            project.folder.file("leaf", leaf);
            let first = format!("{place}: error: {message}");
            let outcome = project.run(&["main"], "");
            outcome.ends_with(1).says([&*first].into_iter().chain(chain));
            assert_eq!(outcome.to_string().matches("error:").count(), 1, "{outcome}");
        }
    }
}

#[test]
fn files_nest_to_the_limit_and_no_further() {
    let project = Project::new(LANGUAGE, &[("201", "deep")]);
    for (before, after) in FORMS {
        for level in 0..=200 {
            project.folder.file(level.to_string(), format!("{before}{}{after}", level + 1));
        }
        assert_eq!(project.run(&["1"], "").succeeds(), "deep ");
        let wanted = ["200:1:1: error", "the limit is 200 levels", "and through 190 more", "\n0:1:1: note"];
        project.run(&["0"], "").ends_with(1).says(wanted);
    }
}

#[test]
fn a_rule_may_span_files_and_its_text_stays_in_the_first() {
    let files = [("open", "( a"), ("close", "b ) c\n"), ("void", ""), ("bracket", "(")];
    let project = Project::new(LANGUAGE, &files);
    for (text, shown) in [
        ("#open z )", "{}a z <( a\n>"),
        ("( z #close", "{}z b <( z #close>c "),
        ("#open #close", "{}a b <( a\n>c "),
        ("( #void #open ) )", "{}{}a <( a\n><( #void #open ) )>"),
        ("#bracket )", "{}<(\n>"),
    ] {
        assert_eq!(project.run(&["--texts"], text).succeeds(), shown, "{text}");
    }
    project.run(&[], "#open z").ends_with(1).says(["<stdin>:1:8: error: found the end of the text"]);
}

#[test]
fn the_search_for_syntax_errors_includes_nothing_twice() {
    let project = Project::new(LANGUAGE, &[("main", "#a #x #a #y #a ;"), ("a", "#b #z #b"), ("b", "")]);
    let outcome = project.run(&["main"], "");
    outcome.ends_with(1).says(["main:1:16: error: found `;`"]);
    assert_eq!(outcome.stderr.matches("cannot read").count(), 5, "{outcome}");
}

#[test]
fn a_file_can_be_included_once() {
    let project =
        Project::new(LANGUAGE, &[("main", r#"once "a"; once "./a"; m"#), ("a", r#"once "main"; a"#)]);
    assert_eq!(project.run(&["main"], "").succeeds(), "a m ");
}

#[test]
fn a_conversation_goes_on_after_a_bad_line_in_an_included_file() {
    let project = Project::new(LANGUAGE, &[("f", "a ; lost\nb\n")]);
    let outcome = project.run(&["--lines"], "use \"f\"; c\nd");
    assert_eq!(outcome.ends_with(1).says(["f:1:3: error"]).text(), "a b c d ");
}

#[test]
fn included_texts_are_decoded() {
    let project = Project::new(LANGUAGE, &[]);
    project.folder.file("wide", b"\xff\xfeo\0k\0\r\0w\0h\0e\0r\0e\0");
    assert_eq!(project.run(&[], "#wide").succeeds(), "ok wide:2:1 ");
}

/// Each file names only later ones. The words must come as if the files were written out in place.
#[test]
fn random_nests_read_as_their_flat_texts() {
    let project = Project::new(LANGUAGE, &[]);
    for seed in seeds(15) {
        let mut random = Random::new(seed);
        let mut flat = vec![String::new(); 6];
        for file in (0..flat.len()).rev() {
            let mut text = String::new();
            for _ in 0..random.below(6) {
                let other = random.below(flat.len());
                if other > file {
                    let (before, after) = random.pick(&FORMS);
                    text += &format!("{before}{other}{after}");
                    flat[file] = flat[file].clone() + &flat[other];
                } else {
                    let word = *random.pick(&["p", "qq", "rrr"]);
                    text += &if random.percent(30) { format!("({word})") } else { format!("{word}\n") };
                    flat[file] += &format!("{word} ");
                }
            }
            project.folder.file(file.to_string(), &text);
            if file == 0 {
                project.folder.file("wrong", text + "\n;");
            }
        }
        assert_eq!(project.run(&["0", "0"], "").succeeds(), flat[0].repeat(2), "seed {seed}");
        // The search for the error goes through every file again.
        let outcome = project.run(&["wrong"], "");
        assert_eq!(
            outcome.ends_with(1).says(["wrong:", ":1: error: found `;`"]).text(),
            flat[0],
            "seed {seed}"
        );
    }
}

const SUMS: &str = r#"
grammar
  skip blank = '[ \n]+';
  skip directive = '#[a-z]+' if follow;
  token number = '[0-9]+' /a_number;
  all : sum /start;
  sum : sum, '+', number /plus | number;
proc elt follow = (elt from, after) (include(source_text(from + 1; after)); after);
vector numbers;
row proc show;
show[a_number] = (->) write(file_at(position()); "="; text(); " ");
show[plus] = (->) write("("; text(); ") ");
(analyse(start; numbers); appl(numbers; show))"#;

#[test]
fn the_scanner_includes_under_every_method_that_can() {
    for method in ["lr1", "ll1", "general"] {
        let project = Project::with_options(SUMS, &["--method", method], &[("a", "2 + #b"), ("b", "3 +")]);
        assert_eq!(
            project.run(&[], "1 + #a 4").succeeds(),
            "<stdin>=1 a=2 (1 + #a) b=3 (1 + #a) <stdin>=4 (1 + #a 4) "
        );
        project.run(&[], "1 + #a +").ends_with(1).says(["<stdin>:1:8: error: found `+`"]);
        project.run(&[], "#b 1 #b").ends_with(1).says(["b:1:1: error: found number", "<stdin>:1:6: note"]);
    }
}

#[test]
fn include_is_refused_where_it_would_come_too_late() {
    Project::new(LANGUAGE, &[("a", "")])
        .run(&[], r#"late "a" x"#)
        .ends_with(1)
        .says(["after the next terminal"]);
    let program = |option: &str, main: &str| {
        format!(
            "grammar {option} all : items /start; items : items, item | item; item : 'i' /use | 'j';
             vector numbers; row proc act; act[use] = (->) include(\"a\"); ({main})"
        )
    };
    let at_once = program("", "anapplyse(start; act)");
    for (method, message) in [
        ("ll1", "it needs `lr1`"),
        ("general", "after the whole text under this method"),
        ("total-precedence", "with `include` the scanner works in step with the parser"),
    ] {
        face_on(&["run", "--method", method], &at_once, "ij").ends_with(1).says([message]);
    }
    face_on(&["run"], program("", "analyse(start; numbers); appl(numbers; act)"), "ij")
        .ends_with(1)
        .says(["`appl`"]);
    face_on(&["run"], program("option extensible;", "anapplyse(start; act)"), "ij")
        .ends_with(1)
        .says(["extensible"]);
}

#[test]
fn indentation_goes_through_included_files() {
    let program = r#"
        grammar
          option indentation;
          skip blank = ' +';
          token word = '[a-z]+' /a_word;
          all : lines /start;
          lines : line | lines, line;
          line : word, $ | word, $, indent, lines, dedent /block | '#', name, $ /use;
          name : word /a_name;
        rep text name;
        row proc act;
        act[a_word] = (->) write(text());
        act[a_name] = (->) name := text();
        act[block] = (->) write(";");
        act[use] = (->) include(name);
        (anapplyse(start; act))"#;
    let project = Project::new(program, &[("f", "b\n  c")]);
    assert_eq!(project.run(&[], "a\n#f\nd\n e\n#f").succeeds(), "afbc;de;fbc;");
    project.run(&[], "#f\nd d").ends_with(1).says(["<stdin>:2:3: error"]);
}

#[test]
fn a_tree_enters_its_files_after_the_analysis() {
    let program = r#"
        grammar
          skip blank = '[ \n]+';
          token word = '[a-z]+';
          file : items = item* /start;
          item : 'import', name = word /import | said = word /say;
        proc walk = (file whole)
          for each in whole.items do
            if form(each) = say then write(each.said; " ")
            elsif enter_file_at(position(each); each.name) then
              file inner = parse(start); leave_file(); walk(inner)
            end
          end;
        (walk(parse(start)))"#;
    let project = Project::new(program, &[("d/m", "x import a z"), ("d/a", "y import m")]);
    let outcome = project.run(&["d/m"], "");
    assert_eq!(outcome.ends_with(1).says(["d/a:1:3: error", "cycle", "d/m:1:3: note"]).text(), "x y z ");
}
