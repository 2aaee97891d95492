//! `rtcdsl fmt`.

use std::fs::{self, File};

use crate::support::{Folder, Run};

const UNTIDY: &str = "set  noise_limit=800pW0p # at 3°\n";
const TIDY: &str = "set noise_limit = 800 pW0p  # at 3°\n";

#[test]
fn a_folder_is_searched_for_visible_rule_files() {
    let folder = Folder::new();
    folder
        .write("a.rtc", UNTIDY)
        .write("b.rtc", TIDY)
        .write("in/c.rtc", UNTIDY);
    folder.write(".hidden/d.rtc", UNTIDY).write("e.txt", UNTIDY);
    assert_eq!(
        folder.run(&["fmt"]).exits(0).stdout,
        "reformatted a.rtc\nreformatted in/c.rtc\n"
    );
    let texts = ["a.rtc", "in/c.rtc", ".hidden/d.rtc", "e.txt"].map(|name| folder.read(name));
    assert_eq!(texts, [TIDY, TIDY, UNTIDY, UNTIDY]);
    assert_eq!(folder.run(&["fmt", "--check"]).exits(0).stdout, "");
}

#[test]
fn check_names_the_files_and_changes_none() {
    let folder = Folder::new();
    folder.write("a.rtc", UNTIDY);
    assert_eq!(
        folder.run(&["fmt", "--check", "a.rtc"]).exits(1).stdout,
        "would reformat a.rtc\n"
    );
    assert_eq!(folder.read("a.rtc"), UNTIDY);
}

#[test]
fn a_file_with_a_syntax_error_is_left_and_the_others_are_done() {
    let folder = Folder::new();
    let broken = format!("{UNTIDY}set x =\n");
    folder.write("a.rtc", &broken).write("b.rtc", UNTIDY);
    folder.run(&["fmt", "."]).exits(2).complains("a.rtc:2:7");
    assert_eq!(folder.read("a.rtc"), broken);
    assert_eq!(folder.read("b.rtc"), TIDY);
}

#[test]
fn the_encoding_and_the_line_ends_stay() {
    let as_notepad_saves = |text: &str| -> Vec<u8> {
        format!("\u{feff}{}", text.replace('\n', "\r\n"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect()
    };
    let folder = Folder::new();
    folder
        .write("a.rtc", as_notepad_saves(UNTIDY))
        .run(&["fmt"])
        .exits(0);
    assert_eq!(
        fs::read(folder.path("a.rtc")).unwrap(),
        as_notepad_saves(TIDY)
    );
}

#[test]
fn a_dash_filters_standard_input() {
    let folder = Folder::new();
    for text in [UNTIDY, TIDY] {
        let mut command = folder.write("draft", text).command(&["fmt", "-"]);
        command.stdin(File::open(folder.path("draft")).unwrap());
        assert_eq!(Run::of(command).exits(0).stdout, TIDY);
    }
}

#[test]
fn a_path_that_holds_no_rules_is_an_error() {
    let folder = Folder::new();
    folder.write("cases.csv", "case\n");
    folder
        .run(&["fmt"])
        .exits(2)
        .complains("there is no .rtc file in .");
    folder
        .run(&["fmt", "cases.csv"])
        .exits(2)
        .complains("cases.csv is not a .rtc file");
    folder
        .run(&["fmt", "absent.rtc"])
        .exits(2)
        .complains("there is no such file");
}
