//! `face new`: copies the small compiler of `template/` into a new folder.

use anyhow::{Context, Result, bail};
use std::fs;
use std::path::Path;

const FILES: [(&str, &str); 4] = [
    ("grammar.face", include_str!("template/grammar.face")),
    ("generate.face", include_str!("template/generate.face")),
    ("main.face", include_str!("template/main.face")),
    ("sample.txt", include_str!("template/sample.txt")),
];

/// Makes the folder, and gives the text that tells what to try next.
pub fn make(folder: &Path) -> Result<String> {
    let name = folder.to_string_lossy();
    let is_empty_folder = fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_none());
    if folder.exists() && !is_empty_folder {
        bail!("{name} already exists; choose another name");
    }
    fs::create_dir_all(folder).with_context(|| format!("cannot make {name}"))?;
    for (file, contents) in FILES {
        let path = folder.join(file);
        fs::write(&path, contents).with_context(|| format!("cannot write {}", path.display()))?;
    }
    let (program, sample) = (for_shell(folder), for_shell(&folder.join("sample.txt")));
    Ok(format!(
        "Made {name}, a compiler from a small language to assembly. Try it:\n\n  \
         face run {program} {sample} > sample.ass\n  \
         ima sample.ass\n"
    ))
}

fn for_shell(path: &Path) -> String {
    let text = path.to_string_lossy();
    let plain = text.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c));
    if plain { text.into_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
