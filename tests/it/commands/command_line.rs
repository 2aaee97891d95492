//! Flags, exit codes, and where results go.

#[cfg(unix)]
use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

#[cfg(unix)]
use crate::support::project;
use crate::support::{Folder, rtcdsl};

const EXAMPLE: &str = "examples/example_1.rtc";
const ONE_CASE: &str = "case \"one\" { desired = phone, interferer = phone, c_i = 30 dB }";
/// Far more rows than any test waits for, all of which pass.
const ENDLESS: &str = "case \"s\" { desired = phone, interferer = phone, offset = 0 Hz to 99 kHz step 1 Hz, c_i = 60 dB to 99 dB step 0.01 dB }";

#[test]
fn init_writes_a_study_that_runs() {
    let folder = Folder::new();
    folder.run(&["init", "study"]).exits(0);
    assert_eq!(
        folder
            .run(&["check", "study/rules", "study/scenario.rtc"])
            .exits(0)
            .stdout,
        "no errors\n"
    );
    let own = folder
        .run(&["eval", "study/rules", "study/scenario.rtc"])
        .exits(0);
    assert_eq!(own.stdout, rtcdsl(&["eval", EXAMPLE]).stdout);
    assert!(folder.path("study/amendments").is_dir());
}

#[test]
fn init_overwrites_nothing() {
    let folder = Folder::new();
    folder.write("scenario.rtc", "mine");
    folder
        .run(&["init", "."])
        .exits(2)
        .complains("already exists");
    assert_eq!(
        (folder.names(), folder.read("scenario.rtc")),
        (vec!["scenario.rtc".into()], "mine".into())
    );
}

#[test]
fn fail_below_compares_the_worst_margin() {
    // The worst margin of Table 4-4 is -2.9 dB.
    for (limit, code) in [
        ("0dB", 1),
        ("+1 dB", 1),
        ("-2.8dB", 1),
        ("-3dB", 0),
        ("−3 dB", 0),
        ("0", 2),
        ("nan dB", 2),
    ] {
        let run = rtcdsl(&["eval", EXAMPLE, "--fail-below", limit]).exits(code);
        assert_eq!(run.stdout.contains("36 rows"), code != 2);
    }
}

#[test]
fn fail_below_trips_on_a_noise_limited_case() {
    let folder = Folder::with_cases(
        "carrier data: DigPsk { phases = 4, bit_rate = 60 Mbit/s }
         case \"weak\" { desired = data, interferer = phone, c_i = 60 dB, c_n = 3 dB }",
    );
    folder.run(&["eval", "study.rtc"]).exits(0);
    folder
        .run(&["eval", "study.rtc", "--fail-below", "-99dB"])
        .exits(1)
        .complains("noise alone");
}

#[test]
fn a_row_in_error_gives_its_cause_and_the_other_rows() {
    let folder = Folder::with_cases(
        "case \"s\" { desired = phone, interferer = phone, c_i = [30 dB, -9000 dB, 31 dB] }",
    );
    let run = folder
        .run(&[
            "eval",
            "study.rtc",
            "--format",
            "csv",
            "--fail-below",
            "99dB",
        ])
        .exits(2);
    let rows = run.records();
    let is_error: Vec<bool> = rows.iter().map(|row| row["status"] == "error").collect();
    assert_eq!(is_error, [false, true, false]);
    run.complains(&format!("result 2 (case \"s\"): {}", rows[1]["notes"]));
}

#[test]
fn output_never_replaces_an_input() {
    let folder = Folder::with_cases(ONE_CASE);
    let before = folder.read("study.rtc");
    for command in ["eval", "report", "plot"] {
        folder
            .run(&[command, "study.rtc", "-o", "./study.rtc"])
            .exits(2)
            .complains("is one of the inputs");
    }
    assert_eq!(folder.read("study.rtc"), before);
}

#[test]
fn a_rule_file_is_never_overwritten() {
    let folder = Folder::with_cases(ONE_CASE);
    folder.write("other.RTC", "# mine\n");
    for command in ["eval", "explain"] {
        folder
            .run(&[command, "study.rtc", "-o", "other.RTC"])
            .exits(2)
            .complains("is a rule file");
    }
    assert_eq!(folder.read("other.RTC"), "# mine\n");
}

#[test]
fn csv_gets_a_byte_order_mark_only_on_request() {
    let folder = Folder::with_cases(ONE_CASE);
    for command in [
        &["eval"][..],
        &["solve", "--for=c_i"],
        &["diff", "--set=ber_limit=1e-4"],
    ] {
        let run = |more: &[&str]| folder.run(&[command, &["study.rtc"], more].concat());
        let plain = run(&["--format=csv"]).exits(0).stdout;
        run(&["--bom", "-o", "r.csv"]).exits(0);
        assert!(plain.is_ascii());
        assert_eq!(folder.read("r.csv"), format!("\u{feff}{plain}"));
        run(&["--bom"]).exits(2).complains("only to CSV");
    }
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_the_calculation() {
    let folder = Folder::with_cases(ENDLESS);
    folder
        .run(&["report", "study.rtc", "-o", "no/r.html"])
        .exits(2)
        .complains("make its folder");
}

#[test]
fn a_workbook_takes_long_names_outside_the_basic_plane() {
    let (long, word) = ("\u{1f6f0}".repeat(20_000), "\u{20000}".repeat(20));
    let folder = Folder::new();
    folder.write(
        "a.rtc",
        format!("analysis {word} {{ column name = \"{long}\" }}"),
    );
    folder.run(&["eval", "a.rtc", "-o", "r.xlsx"]).exits(0);
}

#[test]
fn a_bad_output_is_named() {
    let folder = Folder::with_cases(ONE_CASE);
    for (output, words) in [
        (".", "it is a folder"),
        ("no/r.csv", "make its folder"),
        ("r.html", "rtcdsl report"),
    ] {
        folder
            .run(&["eval", "study.rtc", "-o", output])
            .exits(2)
            .complains(words);
    }
    folder
        .run(&["plot", "study.rtc", "-o", "r.png"])
        .exits(2)
        .complains("writes .svg files");
    assert_eq!(folder.names(), ["study.rtc"]);
}

#[test]
fn bad_input_leaves_an_older_output_intact() {
    let folder = Folder::with_cases("case \"s\" { desired = phone, interferer = phone, c_i = 30 }");
    folder.write("r.csv", "older");
    let run = folder.run(&["eval", "study.rtc", "-o", "r.csv"]).exits(2);
    assert!(!run.stderr.contains('\u{1b}'));
    assert_eq!(folder.read("r.csv"), "older");
}

#[test]
fn a_closed_pipe_ends_quietly_but_passes_no_check() {
    let folder = Folder::with_cases(ENDLESS);
    for (flags, code) in [
        (&[][..], 0),
        (&["--fail-below", "0dB"], 141),
        (&["--fail-below", "99dB"], 1),
    ] {
        let mut command = folder.command(&["eval", "study.rtc", "--format", "csv"]);
        let mut child = command
            .args(flags)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        BufReader::new(child.stdout.take().unwrap())
            .lines()
            .nth(1)
            .unwrap()
            .unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!(
            (ended.status.code(), ended.stderr),
            (Some(code), Vec::new())
        );
    }
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert!(
            rtcdsl(&["completions", shell])
                .exits(0)
                .stdout
                .contains("fail-below")
        );
    }
}

#[cfg(unix)]
#[test]
fn output_follows_a_link_and_keeps_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::with_cases(ONE_CASE);
    folder.write("real/r.csv", "older");
    fs::set_permissions(folder.path("real/r.csv"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real/r.csv", folder.path("link.csv")).unwrap();
    symlink("study.rtc", folder.path("input.csv")).unwrap();
    folder
        .run(&["eval", "study.rtc", "-o", "link.csv"])
        .exits(0);
    assert!(folder.path("link.csv").is_symlink() && folder.read("real/r.csv").starts_with("case,"));
    assert_eq!(
        folder
            .path("real/r.csv")
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o640
    );
    folder
        .run(&["eval", "study.rtc", "-o", "input.csv"])
        .exits(2)
        .complains("is one of the inputs");
}

#[cfg(unix)]
#[test]
fn a_named_pipe_is_written_and_not_replaced() {
    let folder = Folder::with_cases(ONE_CASE);
    let pipe = folder.path("pipe.csv");
    assert!(
        std::process::Command::new("mkfifo")
            .arg(&pipe)
            .status()
            .unwrap()
            .success()
    );
    let reader = std::thread::spawn(move || fs::read_to_string(pipe).unwrap());
    folder
        .run(&["eval", "study.rtc", "-o", "pipe.csv"])
        .exits(0);
    assert!(!folder.path("pipe.csv").is_file());
    assert_eq!(reader.join().unwrap().lines().count(), 2);
}

#[cfg(unix)]
#[test]
fn a_file_that_cannot_grow_leaves_the_older_one() {
    let folder = Folder::new();
    // The rows of the workbook outgrow the larger limit only as their last buffer is flushed.
    for (name, blocks) in [("r.csv", 2), ("r.xlsx", 2), ("r.xlsx", 48)] {
        folder.write(name, "older");
        let mut command = std::process::Command::new("sh");
        command.args([
            "-c",
            &format!("ulimit -f {blocks}; exec \"$@\""),
            "sh",
            env!("CARGO_BIN_EXE_rtcdsl"),
        ]);
        command
            .args(["eval", &project(EXAMPLE), "-o"])
            .arg(folder.path(name));
        let run = crate::support::Run::of(command)
            .exits(2)
            .complains("cannot write");
        assert_eq!(run.stderr.lines().count(), 1, "{}", run.stderr);
        assert_eq!(folder.read(name), "older");
    }
    assert_eq!(folder.names(), ["r.csv", "r.xlsx"]);
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_the_older_file_and_no_other() {
    let folder = Folder::with_cases(ENDLESS);
    folder.write("r.csv", "older");
    let mut child = folder
        .command(&["eval", "study.rtc", "--jobs", "1", "-o", "r.csv"])
        .spawn()
        .unwrap();
    while folder.names().len() < 3 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    let kill = format!("kill -INT {}", child.id());
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &kill])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(
        (folder.names(), folder.read("r.csv")),
        (vec!["r.csv".into(), "study.rtc".into()], "older".into())
    );
}

#[test]
fn a_merge_conflict_is_the_only_error_that_it_causes() {
    let folder = Folder::new();
    folder.run(&["init", "."]).exits(0);
    folder.write(
        "rules/ours.rtc",
        "<<<<<<< your copy\ntype Mast { height: m }\n=======\ntype Mast { top: m }\n>>>>>>> edition 0.2\n",
    );
    folder.write(
        "rules/user.rtc",
        "rule reach(mast: Mast) -> m { mast.height + mast.top }\n",
    );
    for arguments in [
        &["check", "rules"][..],
        &["eval", "rules", "scenario.rtc"],
        &["test", "rules"],
        &["calc", "rules", "1"],
        &["fmt", "rules/ours.rtc"],
    ] {
        let run = folder
            .run(arguments)
            .exits(2)
            .complains("unresolved merge conflict");
        assert_eq!(run.stderr.matches("error:").count(), 1, "{}", run.stderr);
        run.complains("ours.rtc:1:1")
            .complains("keep the version that you want");
    }
}
