//! Turns `examples/json` into C, and links it in. `FACE` names the `face` command if it is not on the path.

use std::env;
use std::path::PathBuf;
use std::process::Command;

const PROGRAM: &str = "../../examples/json";

fn main() {
    println!("cargo::rerun-if-changed={PROGRAM}");
    println!("cargo::rerun-if-env-changed=FACE");
    let source = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join("json.c");
    let mut face = Command::new(env::var_os("FACE").unwrap_or("face".into()));
    face.args(["build", "--target", "c", "--library", PROGRAM, "-o"]).arg(&source);
    assert!(face.status().expect("cannot run `face`").success(), "`face` refused {PROGRAM}");
    cc::Build::new().std("c11").file(source).compile("json");
}
