use super::parsed;
use crate::syntax::ast::{Expr, ExprKind, ItemKind};
use crate::syntax::{FileId, parse_file, parse_shown};

/// An expression with a bracket around every operation.
fn shape(expr: &Expr) -> String {
    match &expr.kind {
        ExprKind::Number(value, None) => value.to_string(),
        ExprKind::Number(value, Some(unit)) => format!("{value}<{}>", unit.text),
        ExprKind::Name(name) => name.clone(),
        ExprKind::Unary(operator, inner) => format!("({operator:?} {})", shape(inner)),
        ExprKind::Binary(operator, left, right) => {
            format!("({} {operator:?} {})", shape(left), shape(right))
        }
        ExprKind::Range(low, high, Some(step)) => {
            format!("({} to {} step {})", shape(low), shape(high), shape(step))
        }
        ExprKind::OptionalField(record, field) => format!("{}?.{}", shape(record), field.text),
        ExprKind::Field(record, field) => format!("{}.{}", shape(record), field.text),
        other => panic!("no shape for {other:?}"),
    }
}

#[track_caller]
fn assert_shapes(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(
            shape(&parse_shown(FileId::default(), text).unwrap().value),
            *expected
        );
    }
}

#[test]
fn operators_bind_as_the_manual_says() {
    assert_shapes(&[
        ("a - b - c * d", "((a Subtract b) Subtract (c Multiply d))"),
        ("-x.y^2", "(Minus (x.y Power 2))"),
        ("-a * b", "((Minus a) Multiply b)"),
        ("a^b^c", "(a Power (b Power c))"),
        ("x^-0.6 * y", "((x Power (Minus 0.6)) Multiply y)"),
        ("a else b + c < d", "((a Else (b Add c)) Compare(Less) d)"),
        (
            "a or not b == c and d",
            "(a Or ((Not (b Compare(Equal) c)) And d))",
        ),
        (
            "-a to b + c step d / e",
            "((Minus a) to (b Add c) step (d Divide e))",
        ),
    ]);
}

#[test]
fn a_unit_is_one_unspaced_word() {
    assert_shapes(&[
        ("D / 12 MHz", "(D Divide 12<MHz>)"),
        ("30dB-Hz", "30<dB-Hz>"),
        ("30 dB-3 dB", "(30<dB> Subtract 3<dB>)"),
        ("36 MHz/2", "(36<MHz> Divide 2)"),
        ("2e-1 1/Hz", "0.2<1/Hz>"),
        ("1 dBW/m^2/Hz*k", "(1<dBW/m^2/Hz> Multiply k)"),
        ("1 to 5% step 2°", "(1 to 5<%> step 2<°>)"),
    ]);
}

#[test]
fn a_line_continues_at_an_operator_on_either_side() {
    assert_shapes(&[
        ("a +\n  b # remark\n  - c", "((a Add b) Subtract c)"),
        ("notes_1\n  or order", "(notes_1 Or order)"),
    ]);
}

#[test]
fn a_description_is_the_marked_lines_right_above() {
    let file = parsed(
        "## Far.\n\n## One.\n# Aside.\n##   Two.\nunit a ## Beside.\nunit b\n######\nunit c",
    );
    let docs: Vec<_> = file.items.iter().map(|item| item.doc.as_str()).collect();
    assert_eq!(docs, ["One.\n  Two.", "", ""]);
}

#[test]
fn parsing_resumes_after_a_broken_item_and_remembers_its_name() {
    let text =
        "carrier a: T {\n  x = 1\n\nrule f( -> dB { 1 }\nchoice C { p, q r }\nconstant good = 1\n";
    let (file, errors) = parse_file(FileId::default(), text);
    assert_eq!(errors.len(), 3);
    assert_eq!(
        file.broken
            .iter()
            .map(|name| name.text.as_str())
            .collect::<Vec<_>>(),
        ["a", "f", "C", "p", "q"]
    );
    assert!(matches!(&file.items[..], [item] if matches!(item.kind, ItemKind::Constant(_))));
}
