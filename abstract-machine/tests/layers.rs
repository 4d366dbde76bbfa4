//! The machine's files import each other in one direction only.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// Each file, and the files that it imports.
type Imports = BTreeMap<PathBuf, Vec<PathBuf>>;

fn gather(folder: &Path, root: &Path, imports: &mut Imports) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            gather(&path, root, imports);
        } else {
            let imported = imports_of(&path, &fs::read_to_string(&path).unwrap(), root);
            imports.insert(path, imported);
        }
    }
}

/// The file of a module that is named by its path without an extension.
fn file_of(module: &Path) -> Option<PathBuf> {
    [module.with_extension("rs"), module.join("mod.rs"), module.join("lib.rs")]
        .into_iter()
        .find(|it| it.is_file())
}

/// A path names the deepest module that it goes through, and `mod` names a child.
fn imports_of(file: &Path, text: &str, root: &Path) -> Vec<PathBuf> {
    let own = match file.file_stem().unwrap().to_str().unwrap() {
        "mod" | "lib" | "unavailable" => file.parent().unwrap().to_owned(),
        _ => file.with_extension(""),
    };
    let code: String = text.lines().filter_map(|line| line.split("//").next()).collect::<Vec<_>>().join(" ");
    // `a::{b, c::d}` becomes `a::b a::c::d`.
    let mut spread = String::new();
    for (before, after) in code.split("::{").zip(code.split("::{").skip(1)) {
        let prefix = before.rsplit(' ').next().unwrap();
        spread.extend(
            after.split('}').next().unwrap().split(',').map(|name| format!(" {prefix}::{}", name.trim())),
        );
    }
    let code = code.replace("mod ", "self::").replace("::{", "::_ ") + &spread;
    let paths = code.split(|it: char| !it.is_alphanumeric() && !matches!(it, '_' | ':'));
    let target = |path: &str| {
        let mut module = own.clone();
        for part in path.split("::") {
            match part {
                "_" => return None,
                "self" => {}
                "super" => drop(module.pop()),
                "crate" => module = root.into(),
                name if file_of(&module.join(name)).is_some() => module.push(name),
                _ => break,
            }
        }
        file_of(&module).filter(|_| module != own)
    };
    let is_local = |path: &&str| ["self::", "super::", "crate::"].iter().any(|start| path.starts_with(start));
    paths.filter(is_local).filter_map(target).collect()
}

/// The files that are in a circle or import one.
fn entangled(mut imports: Imports) -> Vec<PathBuf> {
    while let Some(bottom) =
        imports.keys().find(|&file| imports[file].iter().all(|it| !imports.contains_key(it)))
    {
        imports.remove(&bottom.clone());
    }
    imports.into_keys().collect()
}

#[test]
fn no_file_imports_itself_by_any_way() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut imports = Imports::new();
    gather(&root, &root, &mut imports);
    assert_eq!(entangled(imports.clone()), [] as [PathBuf; 0]);

    for (file, line) in [
        ("word.rs", "use super::step::comparison;"),
        ("heap.rs", "use super::{native, word};"),
        ("native/emitter.rs", "let _ = super::access::Access::Read;"),
        ("assembler/cursor.rs", "use super::MAX_MISTAKES;"),
    ] {
        let (mut planted, file) = (imports.clone(), root.join(file));
        planted.insert(file.clone(), imports_of(&file, line, &root));
        assert!(entangled(planted).contains(&file), "{line}");
    }
}
