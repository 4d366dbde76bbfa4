//! The `;@` comments: streams, arguments, status, sizes, faults and their backtraces.

mod common;

use abstract_machine::Dialect::Classic;
use abstract_machine::Options;
use common::{Run, assemble, options, output, run_once, run_with};

fn run(text: &str) -> Run {
    run_with(text, Classic, &Options::default(), b"")
}

#[test]
fn writes_can_go_to_standard_error() {
    let run = run(
        "LOAD #0,R1|WINT ;@stderr|WSTR \";@stderr\"|WUTF8 ;@byte ;@stderr|WNL ;@stderr|WINT ; @stderr|HALT",
    );
    assert_eq!((&*run.output, &*run.errors), (";@stderr0", "0\0\n"));
}

#[test]
fn bytes_tell_nul_from_the_end() {
    assert_eq!(output(&"RUTF8 ;@byte|WINT|WNL|".repeat(4), Classic, b"\xc3\0"), "195\n256\n0\n0\n");
}

#[test]
fn arguments_and_the_input_name_come_a_byte_at_a_time() {
    let options = options(|options| {
        options.arguments = vec![b"-a".into(), b"-".into()];
        options.input_name = b"n".into();
    });
    let text =
        "LOAD #0,R1 ;@argument|WINT|WNL|".repeat(6) + &"LOAD #0,R1 ;@input-name|WINT|WNL|".repeat(2) + "HALT";
    assert_eq!(run_with(&text, Classic, &options, b"").output, "45\n97\n256\n45\n256\n0\n110\n0\n");
}

#[test]
fn a_failing_status_never_becomes_success() {
    let status = |value: i32| run(&format!("LOAD #{value},R1|ERROR ;@status")).result.unwrap().status;
    assert_eq!([0, 7, 256, -1].map(status), [0, 7, 255, 255]);
    assert_eq!(run("LOAD #7,R1|ERROR").result.unwrap().status, 1);
}

#[test]
fn sizes_are_asked_for_and_options_override_them() {
    let text =
        ";@stack 400000000|;@heap 30000000|TSTO #400000000|SOV R1|WINT|NEW #30000000,R2|SOV R1|WINT|HALT";
    assert_eq!(run(text).output, "00");
    let small = options(|options| (options.stack, options.heap) = (Some(5), Some(5)));
    assert_eq!(run_with(text, Classic, &small, b"").output, "11");
}

#[test]
fn odd_annotations_are_only_comments() {
    assert_eq!(
        output(";@stack lots|;@leave|;@file x|;@new|;@|LOAD #3,R1 ;@fault ;@byte|WINT", Classic, b""),
        "3"
    );
}

const CALLS: &str = "\
    ;@file \"d\\xc3\\xa9.x\"|;@proc \"main\"|;@line 3 5|LOAD #2,R2|BSR outer|HALT\
    |;@proc \"outer\"|outer:|;@line 10 2|;@enter \"inlined\"|;@file \"other.x\"|;@line 20 7|BSR hidden\
    |;@leave|RTS\
    |;@proc \"hidden\"|;@line 0|hidden: CMP #2,R2|BEQ bad|RTS\
    |;@line 99|bad: WSTR \"too big\" ;@fault|WSTR \"on\"|HALT";

#[test]
fn a_fault_shows_the_calls_and_goes_on() {
    let run = run(CALLS);
    let wanted = "other.x:20:7: error: too big\n  in inlined at other.x:20\n  \
                  in outer at dé.x:10\n  in main at dé.x:3\n";
    assert!(run.errors.chars().eq(wanted.bytes().map(char::from)), "{}", run.errors);
    assert_eq!(run.output, "on");
}

#[test]
fn a_fault_is_placed_at_the_jump_that_led_to_it() {
    for (way, line) in
        [("BRA f", 1), ("BGT f", 1), ("BEQ f", 2), ("BSR f", 1), ("BRA R2", 1), ("BSR 1(GB)", 1)]
    {
        let text = format!("LOAD f,R2|PUSH R2|;@line 1|{way}|;@line 2|f: WSTR \"x\" ;@fault|HALT");
        assert_eq!(run(&text).errors, format!("t.ass:{line}:1: error: x\n  at t.ass:{line}\n"), "{way}");
    }
    assert_eq!(run("WNL|  BRA f|f: WSTR \"x\" ;@fault|HALT").errors, "t.ass:2:3: error: x\n");
}

#[test]
fn a_deep_backtrace_keeps_both_ends() {
    let error = run(";@proc \"main\"|;@line 1|BSR a|;@proc \"again\"|;@line 2|a: BSR a").result.unwrap_err();
    assert_eq!(error.lines().count(), 20, "{error}");
    assert!(error.contains("\n  ... 4983 more ...\n") && error.ends_with("in main at t.ass:1"), "{error}");
}

#[test]
fn a_backtrace_survives_a_frame_that_points_to_itself() {
    let run = run(";@line 1|BSR a|a: LEA 0(LB),R2|STORE R2,0(LB)|WSTR \"x\" ;@fault|HALT");
    assert_eq!(run.errors, "t.ass:1:1: error: x\n  at t.ass:1\n");
}

#[test]
fn the_profile_is_by_label_and_by_procedure() {
    let run = run_once(&assemble(CALLS, Classic).unwrap(), &options(|options| options.profile = true), b"");
    let rows: Vec<String> =
        run.errors.lines().map(|row| row.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    let wanted = [
        "cycles share label",
        "51 62.2% bad",
        "13 15.9% (none)",
        "9 11.0% hidden",
        "9 11.0% outer",
        "82 100.0% (total)",
        "",
        "cycles share procedure",
        "60 73.2% hidden",
        "13 15.9% main",
        "9 11.0% inlined",
        "82 100.0% (total)",
    ];
    assert_eq!(rows[5..], wanted);
}
