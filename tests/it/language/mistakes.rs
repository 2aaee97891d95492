//! Mistakes that would otherwise give a wrong result or a puzzling message.

use crate::support::{Folder, rtcdsl};

fn study() -> Folder {
    let folder = Folder::new();
    folder.run(&["init", "."]).exits(0);
    folder
}

#[test]
fn edits_that_the_built_in_files_hide_are_pointed_out() {
    let folder = study();
    let command = ["calc", "noise_limit", "--with", "corrections"];
    assert_eq!(folder.run(&command).exits(0).stderr, "");
    for path in ["rules/settings.rtc", "amendments/corrections.rtc"] {
        folder.write(path, folder.read(path) + "# edited\n");
    }
    let run = folder.run(&command).exits(0);
    run.complains("give `rules/` as the first path")
        .complains("--with amendments/corrections.rtc");
    assert_eq!(folder.run(&["calc", "rules", "1"]).exits(0).stderr, "");
}

#[test]
fn a_study_is_no_rule_book() {
    study()
        .run(&["eval", "."])
        .exits(2)
        .complains("holds a whole study");
}

#[test]
fn a_forgotten_amendment_is_named() {
    let folder = Folder::with_cases("set noise_share = 0.1");
    folder
        .run(&["check", "study.rtc"])
        .exits(2)
        .complains("add `--with noise_share`");
    rtcdsl(&["doc", "DvbS2"])
        .exits(2)
        .complains("add `--with dvb_s2`");
}

#[test]
fn a_longitude_without_quotes_is_not_taken_for_watts() {
    let folder = Folder::with_cases("site home { latitude = 40 deg, longitude = 99 W }");
    folder
        .run(&["check", "study.rtc"])
        .exits(2)
        .complains("put it in quotes: \"99 W\"");
}

#[test]
fn a_faulty_record_that_no_case_uses_is_still_bad_input() {
    let folder =
        Folder::with_cases("case \"a\" { desired = phone, interferer = phone, c_i = 30 dB }");
    folder.write(
        "more.csv",
        "name,type,phases,bit_rate (Mbit/s)\nodd,DigPsk,3,60\n",
    );
    for command in [
        &["eval"][..],
        &["explain", "--row", "1"],
        &["diff", "--with", "corrections"],
    ] {
        folder
            .run(&[command, &["study.rtc", "more.csv"]].concat())
            .exits(2)
            .complains("phases");
    }
}

const ONE_NETWORK: &str = "site here { latitude = 40 deg, longitude = -100 deg }
carrier data: DigPsk { phases = 4, bit_rate = 20 Mbit/s }
link a { carrier = data, downlink_eirp = 45 dBW, downlink_dish = 0.6 m, noise_temperature = 120 K }
network A {
  longitude = -101 deg, links = a, service_area = ServiceArea { sites = here }, beam = EllipticalBeam { aim = here, beamwidth = 3 deg }
  plan = TransponderPlan { transponders = Transponder { uplink = 14 GHz, downlink = 12 GHz, width = 36 MHz, polarization = vertical } }
}
";

#[test]
fn an_implausible_value_gets_a_warning_however_it_arrives() {
    let folder = Folder::new();
    folder
        .write("n.rtc", ONE_NETWORK)
        .write("inner.rtc", ONE_NETWORK.replace("3 deg }", "0.05 deg }"))
        .write(
            "l.csv",
            "link,carrier,downlink_eirp (dBW),downlink_dish (m)\nb,data,45,60\n",
        );
    let run = |more: &[&str]| {
        let arguments = [&["eval", "--analysis", "link_budget"], more].concat();
        folder.run(&arguments).exits(0)
    };
    assert_eq!(run(&["n.rtc"]).stderr, "");
    run(&["inner.rtc"]).complains("implausible `A.beamwidth`");
    run(&["n.rtc", "l.csv"]).complains("implausible `b.downlink_dish`");
    run(&["n.rtc", "--vary", "a.downlink_dish=[0.6 m, 60 m]"]).complains("where cm is meant");
    let set = ["n.rtc", "--set", "a.downlink_dish=60 m"];
    let warned = run(&set).complains("where cm is meant");
    assert_eq!(warned.stderr.matches("implausible").count(), 1);
    let confirm = ["--set", "confirmed_values=[\"a.downlink_dish\"]"];
    assert_eq!(run(&[&set[..], &confirm].concat()).stderr, "");
}
