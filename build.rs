//! Lists the `.rtc` files that are built into the program.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use walkdir::WalkDir;

fn main() -> Result<(), Box<dyn Error>> {
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    for folder in ["stdlib", "rules", "amendments"] {
        println!("cargo::rerun-if-changed={folder}");
        let list = Path::new(&env::var("OUT_DIR")?).join(format!("{folder}.rs"));
        fs::write(list, listing(&root.join(folder))?)?;
    }
    Ok(())
}

/// An array of each file's path inside the folder, and its text.
fn listing(folder: &Path) -> Result<String, Box<dyn Error>> {
    let mut code = String::from("&[\n");
    for entry in WalkDir::new(folder).sort_by_file_name() {
        let entry = entry?;
        if entry.file_type().is_file() && !entry.file_name().to_string_lossy().starts_with('.') {
            let name = entry
                .path()
                .strip_prefix(folder)?
                .to_string_lossy()
                .replace('\\', "/");
            writeln!(
                code,
                "({name:?}, include_str!({:?})),",
                entry.path().to_string_lossy()
            )?;
        }
    }
    Ok(code + "]")
}
