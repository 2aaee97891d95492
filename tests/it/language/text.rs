//! The text rules of the standard library.

use crate::support::{Folder, rtcdsl};

#[test]
fn texts_are_taken_apart_and_read() {
    let folder = Folder::new();
    folder.write(
        "book/text.rtc",
        r#"test "text" {
  expect characters("5°µ") == ["5", "°", "µ"]
  expect count(characters("")) == 0
  expect split("3/5//", "/") == ["3", "5", "", ""]
  expect replace("a--b--", "--", "+") == "a+b+"
  expect trim("  a b ") == "a b"
  expect uppercase("36m0é") == "36M0É"
  expect read_number(" -2.5e3 ") == -2500
  expect read_number(".25") == 0.25
  expect all(["", "1,5", "3/4", "inf", "NaN", "1e999", "2 MHz"], t => not given(read_number(t)))
}
"#,
    );
    folder.run(&["test", "book"]).exits(0);
}

#[test]
fn an_empty_separator_is_refused() {
    rtcdsl(&["calc", r#"split("abc", "")"#])
        .exits(2)
        .complains("empty separator");
}
