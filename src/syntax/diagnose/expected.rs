//! The message and the hint for each of the grammar's `no_…` rules.

use crate::syntax::grammar::Rule;

pub(super) struct Expected {
    pub what: &'static str,
    pub hint: &'static str,
}

const ERROR_RULES: &[(Rule, &str, &str)] = &[
    (
        Rule::no_item,
        "the start of an item",
        "an item begins with a word such as `carrier`, `case`, `set`, `rule` or `type`; a comment with `#`",
    ),
    (
        Rule::no_item_end,
        "the end of the line",
        "join values with an operator such as `*`, and start a comment with `#`",
    ),
    (
        Rule::no_entry_end,
        "a comma or the end of the line",
        "put each field on its own line, or a comma between them",
    ),
    (
        Rule::no_step_end,
        "an operator or the end of the line",
        "put each step on its own line, and write `*` to multiply",
    ),
    (
        Rule::no_choice_value,
        "a name",
        "a choice lists names, as in `choice Access { tdma, fdma }`",
    ),
    (
        Rule::no_field,
        "a field, `require` or `note`",
        "declare a field as in `bandwidth: Hz`",
    ),
    (
        Rule::no_column,
        "a heading in quotes",
        "write a column as in `\"Rb\" => bit_rate`",
    ),
    (
        Rule::no_assignment,
        "the name of a field",
        "give a field as in `bandwidth = 36 MHz`; several values go in a list, `[a, b]`",
    ),
    (
        Rule::no_step,
        "a step or a result",
        "a line of a rule is `name = value`, `note`, `require`, `when` or the result",
    ),
    (
        Rule::no_test_step,
        "`expect`, `set` or a named value",
        "write a check as in `expect f(1) == 2`",
    ),
    (
        Rule::no_analysis_step,
        "`for`, `column` or a step",
        "a line of an analysis is `for x in list`, `column name: unit = value`, `name = value`, `note` or `require`",
    ),
    (
        Rule::no_import_entry,
        "a heading in quotes, a field or `if`",
        "a line of an import is `\"Heading\" => field`, `field = value` or `if condition`",
    ),
    (
        Rule::no_cell_end,
        "the end of the cell",
        "a cell holds one value; put `|` between cells",
    ),
    (
        Rule::no_heading_end,
        "the end of the heading",
        "a heading is one name, then its unit in parentheses, as in `elevation (deg)`",
    ),
    (
        Rule::no_in,
        "`in`",
        "name the list to go through, as in `for site in sites`",
    ),
    (
        Rule::no_open,
        "`{`",
        "the contents go in braces, as in `carrier name: Type { … }` or `case \"title\" { … }`",
    ),
    (Rule::no_close, "`}`", "add `}` after its last line"),
    (
        Rule::no_close_paren,
        "`)`",
        "close the bracket, or add the missing comma or operator",
    ),
    (
        Rule::no_close_bracket,
        "`]`",
        "close the list, or add the missing comma",
    ),
    (
        Rule::no_close_angle,
        "`>`",
        "close the angle bracket, as in `List<Hz>`",
    ),
    (
        Rule::no_close_hole,
        "`}`",
        "braces in text show a value, as in \"{f in kHz}\"; write `\\{` for the brace itself",
    ),
    (
        Rule::no_close_quote,
        "`\"`",
        "end it with `\"` on the same line",
    ),
    (
        Rule::no_name,
        "a name",
        "a name begins with a letter, and holds letters, digits and `_`",
    ),
    (
        Rule::no_title,
        "text in quotes",
        "put the text between two `\"`",
    ),
    (
        Rule::no_type,
        "a type",
        "a type is a unit or a name, such as `Hz`, `dB` or `Number`",
    ),
    (
        Rule::no_type_word,
        "`type`",
        "write `abstract type Name { … }`",
    ),
    (
        Rule::no_unit,
        "a unit",
        "name the unit to show the value in, as in `f in kHz`",
    ),
    (
        Rule::no_value,
        "a value",
        "a value is a number with its unit, a name, a list or a formula",
    ),
    (
        Rule::no_annotation,
        "`:` and a type",
        "give its unit or type, as in `bandwidth: Hz`",
    ),
    (
        Rule::no_parameters,
        "`(`",
        "a rule lists its parameters, as in `rule name(f: Hz) -> dB`; a fixed value is a `constant`",
    ),
    (
        Rule::no_arrow,
        "`->` and the type of the result",
        "say what it gives, as in `rule name(f: Hz) -> dB`",
    ),
    (Rule::no_equals, "`=`", "write `name = value`"),
    (
        Rule::no_then,
        "`=>`",
        "write `=>` between the two sides of the line",
    ),
    (
        Rule::no_message,
        "a comma and a message",
        "say what is wrong, as in `require f > 0 Hz, \"the frequency must be positive\"`",
    ),
    (
        Rule::too_deep,
        "less nesting",
        "give the inner parts names, one a line",
    ),
];

/// What is missing, if a rule is one of the errors.
pub(super) fn of(rule: Rule) -> Option<Expected> {
    // The error rules come last in the grammar, so one comparison excludes all the others.
    if rule < Rule::too_deep {
        return None;
    }
    ERROR_RULES
        .iter()
        .find(|error| error.0 == rule)
        .map(|&(_, what, hint)| Expected { what, hint })
}
