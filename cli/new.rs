//! `face new`: copies the small compiler of `template/` into a new folder.

use anyhow::{Context, Result, ensure};
use std::fs;
use std::path::Path;

const FILES: &[(&str, &[u8])] = &[
    ("grammar.face", include_bytes!("template/grammar.face")),
    ("generate.face", include_bytes!("template/generate.face")),
    ("main.face", include_bytes!("template/main.face")),
    ("sample.txt", include_bytes!("template/sample.txt")),
    ("sample.out", include_bytes!("template/sample.out")),
    ("samples/priority.txt", include_bytes!("template/samples/priority.txt")),
    ("samples/priority.out", include_bytes!("template/samples/priority.out")),
    ("samples/unassigned.txt", include_bytes!("template/samples/unassigned.txt")),
    ("samples/unassigned.err", include_bytes!("template/samples/unassigned.err")),
];

/// Makes the folder, and gives the text that tells what to try next.
pub fn make(folder: &Path) -> Result<String> {
    let name = folder.to_string_lossy();
    ensure!(is_free(folder), "{name} already exists; choose another name");
    write_files(folder, FILES)?;
    let (program, sample) = (for_shell(folder), for_shell(&folder.join("sample.txt")));
    Ok(format!(
        "Made {name}, a compiler from a small language to assembly. Try it:\n\n  \
         face run {program} {sample} > sample.ass\n  \
         ima sample.ass\n\n\
         `face test {program}` checks it on its samples.\n"
    ))
}

/// Whether nothing is there, or only an empty folder.
pub fn is_free(folder: &Path) -> bool {
    !folder.exists() || fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_none())
}

pub fn write_files(folder: &Path, files: &[(&str, &[u8])]) -> Result<()> {
    for (file, contents) in files {
        let path = folder.join(file);
        let parent = path.parent().unwrap_or(folder);
        fs::create_dir_all(parent).with_context(|| format!("cannot make {}", parent.display()))?;
        fs::write(&path, contents).with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

fn for_shell(path: &Path) -> String {
    let text = path.to_string_lossy();
    let plain = text.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c));
    if plain { text.into_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
