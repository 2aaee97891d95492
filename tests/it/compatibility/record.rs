//! Records what a build of an earlier release does. See `tests/compatibility/README.md`.

use std::fs::File;
use std::process::{Command, Stdio};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{RELEASES, Recording, arguments, commands, results};
use crate::support::{Folder, Run, project};

pub(super) const ARCHIVE: &str = "recorded.zip";
pub(super) const FILE: &str = "recorded.json";

#[test]
#[ignore = "needs a build of an earlier release"]
fn a_release() {
    let program = std::env::var("RTCDSL_RECORD").expect("RTCDSL_RECORD names the program");
    let run = |folder: &Folder, line: &str| {
        let mut command = Command::new(&program);
        command
            .current_dir(folder.path(""))
            .args(arguments(line))
            .stdin(Stdio::null());
        let run = Run::of(command);
        assert!(run.code < 2, "{line}: {}", run.stderr);
        run
    };
    let version = run(&Folder::new(), "--version").stdout;
    let release = RELEASES
        .into_iter()
        .find(|release| version == format!("rtcdsl {}.0\n", release.0))
        .expect("the program is a build of an earlier release");
    let (folder, mut all) = (commands::manual_folder(release), Recording::new());
    for line in commands::manual_lines(release) {
        let code = commands::in_its_folder(&line, &folder, |folder| run(folder, &line)).code;
        all.insert(line, (code, String::new()));
    }
    let help = commands::commands(release).map(|command| format!("{command} --help"));
    for line in results::lines(release).map(str::to_owned).chain(help) {
        let run = run(&folder, &line);
        let output = results::compared_part(&line, run.stdout);
        all.insert(line, (run.code, output));
    }
    let mut archive = ZipWriter::new(File::create(project(&release.path(ARCHIVE))).unwrap());
    archive
        .start_file(FILE, SimpleFileOptions::default())
        .unwrap();
    serde_json::to_writer_pretty(&mut archive, &all).unwrap();
    archive.finish().unwrap();
}
