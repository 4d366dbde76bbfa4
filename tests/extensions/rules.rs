//! One test for each rule of docs/extensions.md.

use crate::calculator;

const TWICE: &str = "extsyn <atom> := twice <atom>.1 |-> (<atom>.1 + <atom>.1) finext\n";

/// What a text prints, with blanks for line ends. It is the same however the analysis is run.
#[track_caller]
fn printed(text: &str) -> String {
    let output = calculator(&[], text).succeeds();
    assert_eq!(calculator(&["--at-once"], text).succeeds(), output);
    assert_eq!(calculator(&["--twice"], text).succeeds(), output);
    output.trim_end().replace('\n', " ")
}

#[track_caller]
fn refused<const N: usize>(text: &str, messages: [&str; N]) {
    let outcome = calculator(&[], text);
    assert_eq!(outcome.fails().matches("error:").count(), 1, "{}", outcome.stderr);
    outcome.says(messages);
}

#[test]
fn the_words_and_class_names_take_any_case() {
    assert_eq!(printed("ExtSyn <ATOM> := one <Atom>.1 |-> <aTOM>.1 FINEXT print one 7;"), "7");
}

#[test]
fn a_definition_may_stand_between_any_two_terminals() {
    let terminals = "print 1 ; { set x = [ - 2 ] * ( 3 + x ) ; } x ? print [ 4 ] ;".split(' ');
    let terminals: Vec<_> = terminals.collect();
    for at in 0..=terminals.len() {
        let text =
            format!("{} {TWICE} {} print twice 5;", terminals[..at].join(" "), terminals[at..].join(" "));
        assert_eq!(printed(&text), "1 -6 4 10", "{text}");
    }
    // Here the terminal after the definition decides what the name before it is.
    let row = |text: &str| calculator(&["--row"], text).succeeds();
    assert_eq!(row(&format!("print x {TWICE} [];")), row("print x [];"));
}

#[test]
fn a_definition_may_stand_in_a_use_or_in_a_meaning() {
    let ten = "extsyn <atom> := ten |-> 10 finext";
    assert_eq!(printed(&format!("{TWICE} print twice {ten} ten + ten;")), "30");
    let outer = format!("extsyn <atom> := more <atom>.1 |-> (<atom>.1 {ten} + ten) finext");
    assert_eq!(printed(&format!("{outer} print more ten;")), "20");
}

#[test]
fn a_definition_holds_from_its_end_on() {
    let text = "set ten = 3; print ten; extsyn <atom> := ten |-> (ten + 7) finext print ten; print tens;";
    assert_eq!(printed(text), "3 10 0");
    refused(&format!("{text} set ten = 1;"), ["found `ten`, expected name"]);
}

#[test]
fn extsyn_inside_a_token_or_a_skip_is_not_a_definition() {
    assert_eq!(printed("set extsyns = 2; # extsyn\nprint extsyns + finext;"), "2");
    assert_eq!(calculator(&["--plain", "--at-once"], "1? set extsyn = 2; extsyn?").succeeds(), "1\n2\n");
}

#[test]
fn any_class_can_be_extended() {
    assert_eq!(printed("extsyn <program> := only <sum>.1 |-> print <sum>.1; finext only 1 + 2"), "3");
    assert_eq!(printed("extsyn <statements> := begin |-> 1? 2? finext begin 3?"), "1 2 3");
    assert_eq!(printed("extsyn <statements> := nothing |-> finext { nothing } 3?"), "3");
    assert_eq!(printed("extsyn <sum> := six |-> 2 + 4 finext print six + 2 * (six);"), "18");
    assert_eq!(printed("extsyn <sign> := minus |-> - finext print [minus 4];"), "-4");
}

#[test]
fn a_token_can_be_a_parameter() {
    let add =
        "extsyn <statement> := add <number>.1 to <name>.2; |-> set <name>.2 = <name>.2 + <number>.1; finext";
    assert_eq!(printed(&format!("{add} add 4 to x; add 5 to x; add 1 to y; print x;")), "9");
    refused(
        &format!("{add} add (4) to x;"),
        ["found `(`, expected number", ":1:1: note: while reading a use"],
    );
    refused(
        &format!("{add} add y to x;"),
        ["found name `y`, expected number", ":1:1: note: while reading a use"],
    );
}

#[test]
fn an_argument_may_be_empty_unused_or_out_of_order() {
    let text = "extsyn <statement> := do <statements>.1 after <statements>.2 not <sum>.3 done
                |-> { { <statements>.2 } { <statements>.1 } } finext
                do 1? after 2? 3? not 1/0 done do after not 4 done";
    assert_eq!(printed(text), "2 3 1");
}

#[test]
fn signs_make_the_longest_terminal_or_a_new_one_of_one_character() {
    let shift = "extsyn <atom> := <<<atom>.1→@|-><atom>.1 finext";
    assert_eq!(printed(&format!("{shift} print 2 << <<3 → @ << <<4→@;")), "24");
    refused(&format!("{shift} print < <3→@;"), ["found `<`"]);
    // A new terminal that begins an old one does not hide it.
    assert_eq!(printed("extsyn <atom> := < <sum>.1 > |-> (<sum>.1) finext print <<1+1>> << <3>;"), "6");
}

#[test]
fn a_run_is_one_terminal() {
    let define = "extsyn <atom> := print_2é # a comment\n X |-> 5 finext";
    assert_eq!(printed(&format!("{define} print print_2é X;")), "5");
    refused(&format!("{define} print print_2é x;"), ["found name `x`, expected `X`"]);
}

#[test]
fn a_malformed_definition_is_refused() {
    for (definition, message) in [
        ("atom := a |-> 1 finext", ":1:8: error: expected a class"),
        ("<noun> := a |-> 1 finext", ":1:8: error: `<noun>` is not a class or a token"),
        ("<blank> := a |-> 1 finext", ":1:8: error: `<blank>` is not a class or a token"),
        ("<number> := a |-> 1 finext", ":1:8: error: `<number>` is a token"),
        ("<atom> = a |-> 1 finext", ":1:15: error: expected `:=`"),
        ("<atom> := |-> 1 finext", ":1:18: error: a structure must begin with a terminal"),
        ("<atom> := <number>.1 ! |-> 1 finext", ":1:18: error: a structure must begin with a terminal"),
        ("<atom> := a <noun>.1 |-> 1 finext", ":1:20: error: `<noun>` is not a class"),
        ("<atom> := a <atom>.1 <ATOM>.1 |-> 1 finext", ":1:29: error: `<ATOM>.1` is already a parameter"),
        ("<atom> := a 1 finext", ":1:22: error: expected `|->`"),
        ("<atom> := a", ":1:19: error: expected `|->`"),
        ("<atom> := a |-> 1", "error: found the end of the text, expected `finext`"),
        ("<atom> := a |-> finext", ":1:24: error: found `finext`, expected"),
        ("<atom> := a <sum>.1 ! |-> <sum>.1 finext", ":1:34: error: found sum `<sum>.1`"),
        ("<atom> := a <atom>.1 |-> <atom>.2 finext", ":1:33: error: `<atom>.2` is not a parameter"),
        ("<atom> := a <atom>.1 |-> <number>.1 finext", ":1:33: error: `<number>.1` is not a parameter"),
        ("<atom> := a <atom> |-> <atom> finext", "help: a parameter has a number"),
        ("<atom> := @ <atom>.1 |-> @ <atom>.1 finext", ":1:33: error: found `@`"),
    ] {
        refused(&format!("extsyn {definition}"), [message]);
    }
}

#[test]
fn the_first_terminal_must_tell_that_a_use_begins() {
    let message = "can already stand where";
    refused("extsyn <atom> := ( ! |-> 1 finext", ["`(`", message]);
    refused("extsyn <statement> := [ ! |-> 1? finext", ["`[`", message]);
    refused("extsyn <statements> := } |-> finext", ["`}`", message]);
    // An atom can begin a statement.
    refused("extsyn <atom> := print |-> 1 finext", ["`print`", message]);
    for class in ["atom", "term", "statement"] {
        let meaning = if class == "statement" { "1?" } else { "1" };
        let second = format!("{TWICE}extsyn <{class}> := twice ! |-> {meaning} finext");
        refused(&second, [":2:", message, ":1:18: note"]);
    }
    assert_eq!(printed("extsyn <atom> := - <atom>.1 |-> (0 - <atom>.1) finext print 1 - - 2;"), "3");
    assert_eq!(printed(&format!("{TWICE} extsyn <sign> := twice |-> finext print twice [twice 2];")), "4");
}

#[test]
fn what_follows_a_parameter_must_not_continue_it() {
    for (structure, terminal) in [
        ("<atom> := a <sum>.1 + ", "`+`"),
        ("<atom> := a <sum>.1 * ", "`*`"),
        ("<atom> := a <atom>.1 [ ", "`[`"),
        ("<atom> := a <atom>.1 <sum>.2 ! ", "`[`"),
        ("<atom> := a <atom>.1 <sign>.2 [ ", "`[`"),
        ("<atom> := a <sign>.1 - ", "`-`"),
        ("<atom> := a <statements>.1 print ", "`print`"),
        ("<atom> := a <term>.1", "`*`"),
        ("<atom> := a <term>.1 <sign>.2", "`*`"),
        ("<sum> := a <sum>.1", "`+`"),
    ] {
        refused(&format!("extsyn {structure} |-> 1 finext"), [terminal, "could continue the parameter"]);
    }
    assert_eq!(printed("extsyn <sum> := a <term>.1 |-> 1 + <term>.1 finext print a 2 * 3 + 4;"), "11");
}

#[test]
fn a_later_definition_cannot_spoil_an_earlier_one() {
    let block = "extsyn <statement> := do <statements>.1 done |-> { <statements>.1 } finext\n";
    let done = "extsyn <atom> := done |-> 1 finext\n";
    refused(&format!("{block}{done}"), [":2:18: error", "`done` could continue", ":1:26: note"]);
    refused(&format!("{done}{block}"), [":2:26: error", "`done` could continue"]);

    let open = "extsyn <statement> := say <sum>.1 |-> <sum>.1? finext\n";
    let closed = "extsyn <target> := at <sum>.1 |-> x finext\n";
    let follower = "extsyn <statement> := put <target>.1 + |-> 1? finext\n";
    refused(open, ["`[` could continue"]);
    assert_eq!(printed(closed), "");
    refused(&format!("{closed}{follower}"), [":2:23: error", "`+` could continue", ":1:23: note"]);
    refused(&format!("{follower}{closed}"), [":2:23: error", "`+` could continue"]);
}

#[test]
fn rules_keep_their_text_and_line() {
    let text = format!(
        "{TWICE}extsyn <statement> := both <sum>.1 ! |-> {{ show <sum>.1;\n show 1+(<sum>.1); }} finext\n\
         show twice 2 * 3;\nboth 4 + 5 !"
    );
    let lines = ["4:6 twice 2 * 3 in show twice 2 * 3;", "5:6 4 + 5 in show <sum>.1;"];
    assert_eq!(printed(&text), format!("{} 3:7 1+(<sum>.1) in show 1+(<sum>.1);", lines.join(" ")));
}

#[test]
fn an_error_in_an_expansion_shows_the_definition_and_the_uses() {
    let text = "extsyn <atom> := inverse <atom>.1\n|-> (1 / <atom>.1) finext\n\
                extsyn <atom> := bad |-> inverse 0 finext\nprint inverse 1;\nprint bad;";
    refused(
        text,
        [":2:6: error: division", ":1:1: note", ":3:26: note: in the", ":5:7: note: in the", "print bad"],
    );
    let faulty = calculator(&[], "extsyn <atom> := bad |-> x[] finext\nprint bad;");
    faulty.fails();
    faulty.says(["division by zero", ":1:26: note: while working", ":2:7: note: in the expansion"]);
}

#[test]
fn errors_before_the_first_definition_have_no_echo() {
    refused(&format!("print 1 1;\n{TWICE}print twice 2;"), [":1:9: error"]);
}

/// The places of a text's errors, as `LINE:COLUMN`. They are the same in one pass and in two.
fn error_places(text: &str) -> Vec<String> {
    let messages = calculator(&[], text).fails();
    assert_eq!(calculator(&["--at-once"], text).fails(), messages);
    let place = |line: &str| Some(line.strip_prefix("<stdin>:")?.split_once(": error")?.0.to_owned());
    messages.lines().filter_map(place).collect()
}

#[test]
fn separate_mistakes_get_a_message_each() {
    let pair = "extsyn <atom> := pair <sum>.1 with <sum>.2 ! |-> (<sum>.1 + (<sum>.2)) finext";
    let lines = [
        "print 1 1;",
        TWICE.trim_end(),
        "print twice 2 + 1; print twice + 3;",
        pair,
        "print pair 1 with twice 2 !; print pair 1 + 2 ! + 3;",
        "print pair 3 with 4 !; print (twice 5;",
    ];
    assert_eq!(error_places(&lines.join("\n")), ["1:9", "3:32", "5:47", "6:38"]);
    assert_eq!(error_places(&lines[1..].join("\n")), ["2:32", "4:47", "5:38"]);
}

#[test]
fn a_use_may_end_after_the_context_is_lost() {
    let text = "extsyn <statement> := do <statements>.1 done |-> { <statements>.1 } finext
do print 1; ) ) ) ); print 2; done print 3; do print 4; done
print 5 5;";
    assert_eq!(error_places(text), ["2:13", "3:9"]);
}

#[test]
fn a_wrong_definition_ends_the_search_for_errors() {
    let text = format!("{TWICE}print 1 1;\nextsyn <atom> := bad |-> 1 + finext\nprint bad; print 2 2;");
    assert_eq!(error_places(&text), ["2:9", "3:28"]);
}

#[test]
fn doubling_ends_in_a_refusal() {
    let doubling = |levels: usize| -> String {
        let level = |i| format!("extsyn <atom> := d{} |-> (d{i} + d{i}) finext\n", i + 1);
        "extsyn <atom> := d0 |-> 1 finext\n".to_owned() + &(0..levels).map(level).collect::<String>()
    };
    let limit = ["the expansion is too large: the limit"];
    assert_eq!(printed(&(doubling(13) + "print d13;")), "8192");
    refused(&doubling(100), limit);
    refused(&(doubling(15) + &"print d15;".repeat(1000)), limit);
    refused(&format!("{TWICE} print {} 1;", "twice ".repeat(100)), limit);
    let nothing = "extsyn <statements> := no <statements>.1 ! |-> <statements>.1 finext
                   extsyn <statement> := two <statement>.1 |-> { <statement>.1 <statement>.1 } finext";
    refused(&format!("{nothing} {} {{ no ! }}", "two ".repeat(100)), limit);
}

#[test]
fn deep_uses_and_many_definitions_are_accepted() {
    let next = "extsyn <atom> := next <atom>.1 |-> (<atom>.1 + 1) finext";
    assert_eq!(
        printed(&format!("{next} print {} 0;", "next ".repeat(100_000))),
        (100_000 % 10007).to_string()
    );
    let level = |i| format!("extsyn <atom> := f{} <atom>.1 |-> f{i} (<atom>.1 + 1) finext\n", i + 1);
    let chain: String = (0..5000).map(level).collect();
    assert_eq!(
        printed(&format!("extsyn <atom> := f0 <atom>.1 |-> <atom>.1 finext {chain} f5000 0?")),
        "5000"
    );
}
