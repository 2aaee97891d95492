//! The built-in rule book, on carriers of every type.

use std::sync::LazyLock;

use proptest::test_runner::{Config, RngSeed};
use proptest::{collection, prop_assert_eq, proptest};

use super::machines;
use crate::check::program::{GlobalId, GlobalKind};
use crate::eval::Value;
use crate::load::{Inputs, Mode};
use crate::study::Study;

/// One study with the report's settings, and one with the other methods.
static STUDIES: LazyLock<[Study; 2]> = LazyLock::new(|| {
    let others = [
        "tv_template = ccir_388",
        "video_method = gaussian",
        "nonwhite_method = phase_average",
    ];
    [&[][..], &others].map(|settings| {
        let mut inputs =
            Inputs::from_paths(["tests/reference/carriers.rtc", "examples/example_1.rtc"]);
        inputs.settings = settings.iter().map(ToString::to_string).collect();
        Study::load(&inputs).unwrap()
    })
});

/// Offsets as shares of the distance at which two carriers part, then ratios that include absurd ones.
const OFFSETS: [f64; 6] = [0.0, -0.01, 0.3, 0.7, 0.99, 1.1];
const C_I: [f64; 6] = [-4000.0, 3.0, 20.0, 31.5, 60.0, 4000.0];
const C_N: [f64; 6] = [2.0, 12.0, 15.0, 19.0, 25.0, 4000.0];

proptest! {
    #![proptest_config(Config { cases: 120, rng_seed: RngSeed::Fixed(86_198), failure_persistence: None, ..Config::default() })]

    #[test]
    fn rows_are_the_same_tuned_or_plain(
        (study, pair, mode) in (0..2_usize, [0..1000_usize, 0..1000_usize], 0..4),
        changes in collection::vec((0..3_usize, 0..6_usize), 10),
    ) {
        let study = &STUDIES[study];
        let (typed, contract) = (&study.program.typed, &study.cases[0].layout.contract);
        let places = contract.fields;
        let [mut plain, mut specialized] = machines(&study.program, &study.state).map(|machine| study.evaluator().on(machine));
        let carriers: Vec<_> = (0..typed.globals.len())
            .map(GlobalId)
            .filter(|&id| typed[id].kind == GlobalKind::Record && typed.fits(&typed[id].ty, &typed[contract.case].fields[places.desired].ty))
            .filter(|&id| typed.role(typed[id].about.span.file) == Some(&crate::check::Role::Scenario))
            .collect();
        let pair = pair.map(|pick| plain.machine.global(carriers[pick % carriers.len()]).unwrap());
        let width = |carrier: Value| {
            let field = typed[carrier.record_type()].field("occupied_bandwidth").unwrap();
            study.state.heap().field(carrier, field).as_number()
        };
        let reach = f64::midpoint(width(pair[0]), width(pair[1]));

        let mut first = None;
        study.cases[0].pick_cases(typed, &[0]).each(typed, study.state.heap(), |case| first = Some(case.clone()));
        let mut case = first.unwrap();
        let fields = &mut case.values;
        [fields[places.desired], fields[places.interferer]] = pair;
        fields[places.mode] = contract.mode_value(if mode == 0 { Mode::Detailed } else { Mode::Compact });
        fields[places.c_i] = Value::number(25.0);
        fields[places.c_n] = Value::number(19.0);
        for (field, pick) in changes {
            let (place, number) = [(places.offset, OFFSETS[pick] * reach), (places.c_i, C_I[pick]), (places.c_n, C_N[pick])][field];
            case.values[place] = Value::number(number);
            prop_assert_eq!(specialized.case(&case), plain.case(&case));
        }
        prop_assert_eq!(specialized.machine.specializations.unwrap().unspecialized_steps(), 0, "a specialized tree gave up");
    }
}

#[test]
fn the_rows_of_a_network_study_are_the_same_specialized_or_plain() {
    let mut inputs = Inputs::from_paths(["examples/coordination.rtc"]);
    inputs.settings = vec!["\"real spacing\".aggregate=true".to_owned()];
    let study = Study::load(&inputs).unwrap();
    let numbers: Vec<_> = (1..=study.row_count()).collect();
    let [plain, specialized] = machines(&study.program, &study.state).map(|machine| {
        let (mut evaluator, mut rows) = (study.evaluator().on(machine), Vec::new());
        let run = study.runs().next().unwrap();
        run.rows_at(&numbers, &mut evaluator, |row| rows.push(row.to_static()));
        (rows, evaluator.machine.hot_arms.specialized_count())
    });
    assert!(plain.0.len() == 7 && plain.0.iter().all(|row| row.margin_db.is_some()));
    assert!(plain.1 == 0 && specialized.1 > 50);
    assert_eq!(plain.0, specialized.0);
}
