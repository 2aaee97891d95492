//! A rule's formula, typeset from its syntax tree.

use super::markup::{
    bracketed, comma_separated, escaped, identifier, is_long, math, operator, row, single_line,
    spaced, table, upright, word,
};
use crate::syntax::ast::{
    AnalysisDecl, AnalysisStep, Assignment, BinaryOp, Comparison, Expr, ExprKind, ForClause, Name,
    Statement, TextPart, UnaryOp, WhenArm,
};
use crate::syntax::{Sources, Span};

pub(super) struct Typesetter<'a>(pub &'a Sources);

impl Typesetter<'_> {
    /// The lines of a block as HTML, the last of which begins with `lead`.
    pub(super) fn lines(&self, lead: &str, expr: &Expr) -> String {
        stacker::maybe_grow(64 << 10, 1 << 20, || match &expr.kind {
            ExprKind::Block(steps, result) => steps
                .iter()
                .map(|step| self.step(step))
                .chain([self.lines(lead, result)])
                .collect(),
            ExprKind::When(arms) => {
                let results: Vec<_> = arms.iter().map(|arm| self.lines("", &arm.result)).collect();
                // Cases that hold further cases have their conditions above them, since two columns would not fit.
                let is_nested = results
                    .iter()
                    .any(|result| result.contains("class=\"cases"));
                let cases = arms.iter().zip(results).map(|(arm, result)| {
                    let condition =
                        format!("<div class=\"if\">{}</div>", math(&self.condition(arm)));
                    if is_nested {
                        format!("{condition}<div>{result}</div>")
                    } else {
                        format!("<div>{result}</div>{condition}")
                    }
                });
                format!(
                    "<div class=\"line\">{}<div class=\"cases{}\">{}</div></div>",
                    math(lead),
                    if is_nested { " nested" } else { "" },
                    cases.collect::<String>()
                )
            }
            ExprKind::Refuse(message) => format!(
                "<div class=\"line\"><p class=\"remark\"><b>refuse</b> {}</p></div>",
                self.words(message)
            ),
            ExprKind::Record(name, fields) if fields.len() > 1 => {
                let fields: Vec<_> = fields
                    .iter()
                    .map(|field| {
                        self.lines(
                            &(identifier(&field.name.text) + &operator("=")),
                            &field.value,
                        )
                    })
                    .collect();
                format!(
                    "<div class=\"line\">{}<div class=\"fields\">{}</div></div>",
                    math(&format!("{lead}{}", upright(&name.text))),
                    fields.concat()
                )
            }
            ExprKind::List(items)
                if items.len() > 1
                    && items
                        .iter()
                        .any(|item| matches!(item.kind, ExprKind::Record(..))) =>
            {
                let items: Vec<_> = items
                    .iter()
                    .map(|item| format!("<div class=\"line\">{}</div>", math(&self.expr(item))))
                    .collect();
                format!(
                    "<div class=\"line\">{}<div class=\"fields\">{}</div></div>",
                    math(lead),
                    items.concat()
                )
            }
            _ => format!(
                "<div class=\"line\">{}</div>",
                math(&format!("{lead}{}", self.without_parentheses(expr)))
            ),
        })
    }

    /// The lines of an analysis as HTML. The descriptions of its columns are left to the table below them.
    pub(super) fn analysis(&self, analysis: &AnalysisDecl) -> String {
        let line = |step: &AnalysisStep| match step {
            AnalysisStep::For(clause) => format!(
                "<div class=\"line\">{}</div>",
                math(&(word("for\u{a0}") + &self.for_clause(clause)))
            ),
            AnalysisStep::Column(column) => self.lines(
                &(identifier(&column.binding.name.text) + &operator("=")),
                &column.binding.value,
            ),
            AnalysisStep::Spread(record) => format!(
                "<div class=\"line\">{}</div>",
                math(&(word("columns\u{a0}") + &identifier(&record.text)))
            ),
            AnalysisStep::Statement(statement) => self.step(statement),
        };
        analysis.steps.iter().map(line).collect()
    }

    fn step(&self, step: &Statement) -> String {
        match step {
            Statement::Bind(binding) => {
                let doc = if binding.doc.is_empty() {
                    String::new()
                } else {
                    format!("<p class=\"remark\">{}</p>", escaped(&binding.doc))
                };
                doc + &self.lines(
                    &(identifier(&binding.name.text) + &operator("=")),
                    &binding.value,
                )
            }
            Statement::Note { text, condition } => {
                let condition = condition
                    .as_ref()
                    .map(|condition| format!(" if {}:", math(&self.without_parentheses(condition))))
                    .unwrap_or_default();
                format!(
                    "<p class=\"remark\"><b>note</b>{condition} {}</p>",
                    self.words(text)
                )
            }
            Statement::Require { condition, message } => format!(
                "<p class=\"remark\"><b>require</b> {}: {}</p>",
                math(&self.without_parentheses(condition)),
                self.words(message)
            ),
        }
    }

    fn words(&self, text: &Expr) -> String {
        escaped(self.0.slice(text.span))
    }

    fn condition(&self, arm: &WhenArm) -> String {
        arm.condition.as_ref().map_or_else(
            || word("otherwise"),
            |condition| word("if\u{a0}") + &self.without_parentheses(condition),
        )
    }

    /// An expression without its parentheses, where the layout already holds it together.
    fn without_parentheses(&self, expr: &Expr) -> String {
        match &expr.kind {
            ExprKind::Group(inner) => self.without_parentheses(inner),
            _ => self.expr(expr),
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        stacker::maybe_grow(64 << 10, 1 << 20, || row(&self.by_kind(expr)))
    }

    /// What follows the word `for`.
    fn for_clause(&self, clause: &ForClause) -> String {
        let condition = clause
            .condition
            .as_ref()
            .map(|condition| spaced("if") + &self.without_parentheses(condition));
        identifier(&clause.name.text)
            + &operator("∈")
            + &self.without_parentheses(&clause.list)
            + &condition.unwrap_or_default()
    }

    fn by_kind(&self, expr: &Expr) -> String {
        match &expr.kind {
            ExprKind::Number(_, unit) => self.number(expr, unit.as_ref()),
            ExprKind::Truth(truth) => word(&truth.to_string()),
            ExprKind::None => word("none"),
            ExprKind::Text(parts) if matches!(parts[..], [TextPart::Literal(_)]) => {
                word(self.0.slice(expr.span))
            }
            ExprKind::Text(_) => word(&single_line(self.0.slice(expr.span))),
            ExprKind::Name(name) => identifier(name),
            ExprKind::Group(inner) => bracketed("(", &self.expr(inner), ")"),
            ExprKind::Unary(UnaryOp::Not, operand) => word("not\u{a0}") + &self.expr(operand),
            ExprKind::Unary(sign, operand) => {
                operator(if *sign == UnaryOp::Minus { "−" } else { "+" }) + &self.expr(operand)
            }
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right),
            ExprKind::Range(low, high, step) => {
                let step = step
                    .as_ref()
                    .map(|step| spaced("step") + &self.expr(step))
                    .unwrap_or_default();
                [self.expr(low), spaced("to"), self.expr(high), step].concat()
            }
            ExprKind::OptionalField(record, field) => {
                self.expr(record) + &word("?.") + &identifier(&field.text)
            }
            ExprKind::Field(record, field) => {
                self.expr(record) + &word(".") + &identifier(&field.text)
            }
            ExprKind::Call(name, arguments) => self.call(&name.text, arguments),
            ExprKind::Function(params, body) => [
                comma_separated(params.iter().map(|param| identifier(&param.text))),
                operator("↦"),
                self.expr(body),
            ]
            .concat(),
            ExprKind::NamedArgument(name, value) => {
                identifier(&name.text) + &operator("=") + &self.without_parentheses(value)
            }
            ExprKind::Comprehension(item, clauses) => {
                let clauses = clauses
                    .iter()
                    .map(|clause| spaced("for") + &self.for_clause(clause));
                bracketed(
                    "[",
                    &(self.without_parentheses(item) + &clauses.collect::<String>()),
                    "]",
                )
            }
            ExprKind::List(items) => bracketed(
                "[",
                &comma_separated(items.iter().map(|item| self.without_parentheses(item))),
                "]",
            ),
            ExprKind::Record(name, fields) => {
                upright(&name.text)
                    + &bracketed(
                        "{",
                        &comma_separated(fields.iter().map(|field| self.assignment(field))),
                        "}",
                    )
            }
            ExprKind::Block(steps, result) if steps.is_empty() => self.expr(result),
            ExprKind::Block(steps, result) => bracketed(
                "{",
                &table(
                    steps
                        .iter()
                        .map(|step| vec![self.inner_step(step)])
                        .chain([vec![self.without_parentheses(result)]]),
                ),
                "}",
            ),
            ExprKind::When(arms) => {
                let cases =
                    table(arms.iter().map(|arm| {
                        vec![self.without_parentheses(&arm.result), self.condition(arm)]
                    }));
                if cases.starts_with("<mtable") {
                    operator("{") + &cases
                } else {
                    bracketed("{", &cases, "}")
                }
            }
            ExprKind::Refuse(message) => word("refuse\u{a0}") + &self.expr(message),
        }
    }

    fn inner_step(&self, step: &Statement) -> String {
        match step {
            Statement::Bind(binding) => [
                identifier(&binding.name.text),
                operator("="),
                self.without_parentheses(&binding.value),
            ]
            .concat(),
            Statement::Note { text, condition } => [
                word("note\u{a0}"),
                self.expr(text),
                condition
                    .as_ref()
                    .map(|condition| spaced("if") + &self.without_parentheses(condition))
                    .unwrap_or_default(),
            ]
            .concat(),
            Statement::Require { condition, .. } => {
                word("require\u{a0}") + &self.without_parentheses(condition)
            }
        }
    }

    fn assignment(&self, field: &Assignment) -> String {
        [
            identifier(&field.name.text),
            operator("="),
            self.without_parentheses(&field.value),
        ]
        .concat()
    }

    /// A number with the digits that its file has.
    fn number(&self, expr: &Expr, unit: Option<&Name>) -> String {
        let written = self
            .0
            .slice(Span {
                end: unit.map_or(expr.span.end, |unit| unit.span.start),
                ..expr.span
            })
            .trim();
        let digits = |text: &str| format!("<mn>{}</mn>", escaped(&text.replace('-', "−")));
        let number = match written.split_once(['e', 'E']) {
            Some(("1", exponent)) => format!("<msup><mn>10</mn>{}</msup>", digits(exponent)),
            Some((mantissa, exponent)) => format!(
                "{}<mo>×</mo><msup><mn>10</mn>{}</msup>",
                digits(mantissa),
                digits(exponent)
            ),
            None => digits(written),
        };
        number
            + &unit
                .map(|unit| {
                    format!(
                        "<mspace width=\"0.2em\"/><mtext class=\"unit\">{}</mtext>",
                        escaped(&unit.text)
                    )
                })
                .unwrap_or_default()
    }

    fn binary(&self, op: BinaryOp, left: &Expr, right: &Expr) -> String {
        let between = match op {
            BinaryOp::Divide => {
                let [above, below] = [left, right].map(|part| self.without_parentheses(part));
                // A fraction cannot be broken across lines.
                return if is_long(&above) || is_long(&below) {
                    bracketed("(", &above, ")") + &operator("/") + &bracketed("(", &below, ")")
                } else {
                    format!("<mfrac>{above}{below}</mfrac>")
                };
            }
            BinaryOp::Power => {
                // Whatever is typeset with a unit, a power or an operator of its own needs parentheses as a base.
                let is_compound = match &left.kind {
                    ExprKind::Number(_, unit) => {
                        unit.is_some() || self.0.slice(left.span).contains(['e', 'E'])
                    }
                    ExprKind::Call(name, _) => OPEN_FORMS.contains(&name.text.as_str()),
                    _ => false,
                };
                let base = if is_compound {
                    bracketed("(", &self.expr(left), ")")
                } else {
                    self.expr(left)
                };
                return format!("<msup>{base}{}</msup>", self.without_parentheses(right));
            }
            BinaryOp::Add => operator("+"),
            BinaryOp::Subtract => operator("−"),
            BinaryOp::Multiply => operator("⋅"),
            BinaryOp::Compare(Comparison::Equal) => operator("="),
            BinaryOp::Compare(Comparison::NotEqual) => operator("≠"),
            BinaryOp::Compare(Comparison::Less) => operator("&lt;"),
            BinaryOp::Compare(Comparison::AtMost) => operator("≤"),
            BinaryOp::Compare(Comparison::Greater) => operator("&gt;"),
            BinaryOp::Compare(Comparison::AtLeast) => operator("≥"),
            BinaryOp::And => spaced("and"),
            BinaryOp::Or => spaced("or"),
            BinaryOp::Else => spaced("else"),
        };
        [self.expr(left), between, self.expr(right)].concat()
    }

    fn call(&self, name: &str, arguments: &[Expr]) -> String {
        let enclosed = |argument| bracketed("(", &self.without_parentheses(argument), ")");
        let function = arguments.last().and_then(|last| match &last.kind {
            ExprKind::Function(params, body) => Some((identifier(&params.first()?.text), &**body)),
            _ => None,
        });
        match (name, arguments, function) {
            ("sqrt", [x], _) => format!("<msqrt>{}</msqrt>", self.without_parentheses(x)),
            ("abs", [x], _) => bracketed("|", &self.without_parentheses(x), "|"),
            ("floor", [x], _) => bracketed("⌊", &self.without_parentheses(x), "⌋"),
            ("ceil", [x], _) => bracketed("⌈", &self.without_parentheses(x), "⌉"),
            ("db", [x], _) => format!(
                "<mn>10</mn><mspace width=\"0.2em\"/>{}{}",
                upright("log"),
                enclosed(x)
            ),
            ("log10", [x], _) => upright("log") + &enclosed(x),
            ("log2", [x], _) => format!("<msub>{}<mn>2</mn></msub>{}", upright("log"), enclosed(x)),
            ("linear", [x], _) if !is_long(&self.expr(x)) => {
                let level = if matches!(x.kind, ExprKind::Binary(..)) {
                    enclosed(x)
                } else {
                    self.expr(x)
                };
                format!("<msup><mn>10</mn><mrow>{level}<mo>/</mo><mn>10</mn></mrow></msup>")
            }
            ("integrate", [low, high, _], Some((variable, body))) => {
                let integrand = if is_sum(body) {
                    enclosed(body)
                } else {
                    self.expr(body)
                };
                format!(
                    "<msubsup><mo>∫</mo>{}{}</msubsup>{integrand}<mspace width=\"0.2em\"/>{}{variable}",
                    self.without_parentheses(low),
                    self.without_parentheses(high),
                    upright("d")
                )
            }
            (
                "sum" | "max" | "min" | "largest" | "smallest",
                [items, _],
                Some((variable, body)),
            ) => {
                let sign = match name {
                    "sum" => operator("∑"),
                    "largest" => upright("arg\u{a0}max"),
                    "smallest" => upright("arg\u{a0}min"),
                    _ => upright(name),
                };
                let (items, body) = (
                    self.without_parentheses(items),
                    self.without_parentheses(body),
                );
                let members = row(&format!("{variable}<mo>∈</mo>{items}"));
                if is_long(&members) {
                    sign + &bracketed("[", &[body, spaced("for"), members].concat(), "]")
                } else {
                    format!(
                        "<munder>{sign}{members}</munder>{}",
                        bracketed("[", &body, "]")
                    )
                }
            }
            _ => {
                identifier(name)
                    + &bracketed(
                        "(",
                        &comma_separated(
                            arguments
                                .iter()
                                .map(|argument| self.without_parentheses(argument)),
                        ),
                        ")",
                    )
            }
        }
    }
}

/// The calls whose typeset form is not closed by a bracket on both sides.
const OPEN_FORMS: [&str; 8] = [
    "db",
    "linear",
    "integrate",
    "sum",
    "max",
    "min",
    "largest",
    "smallest",
];

fn is_sum(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Binary(BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Else, ..)
    )
}
