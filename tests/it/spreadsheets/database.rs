//! Tables of a database, and the natives that search long lists.

use crate::support::{Folder, Run, number, rtcdsl};

const RULES: &str = "
type Gauge: DatabaseRow { gauge_id: Number, town: Text }
type RainRate: DatabaseRow {
  gauge_id: Number
  rate: mm/h?
  weight: Number = 1
  require weight > 0, \"a weight must be positive\"
}
analysis totals {
  for gauge in map(every(Gauge), g => g.gauge_id)
  column town: Text = join(map(lookup(every(Gauge), gauge, g => g.gauge_id), g => g.town), \"+\")
  column total: mm/h = sum(lookup(every(RainRate), gauge, r => r.gauge_id), r => r.weight * (r.rate else 0 mm/h))
}
";

const GAUGES: &str = "gauge_id,town\n1,Oslo\n2,Rome\n";

fn totals(name: &str, rates: &str) -> Run {
    let folder = Folder::new();
    folder.write("totals.rtc", RULES);
    folder.write("gauge.csv", GAUGES).write(name, rates);
    folder.run(&["eval", "totals.rtc", "gauge.csv", name, "--format", "csv"])
}

#[test]
fn columns_are_found_in_any_order_and_others_raise_no_warning() {
    for (name, rates) in [
        ("rain_rate.csv", "gauge_id,rate\n1,2.5\n2,\n1,4\n"),
        (
            "RAIN_RATE.CSV",
            "D_RCV,RATE,GAUGE_ID\nx,2.5,1\ny,,2\nz,4,1\n",
        ),
        (
            "2025 rain_rate (1).csv",
            "rate;gauge_id;weight\n2,5;1;\n2;1;2\n",
        ),
    ] {
        let run = totals(name, rates).exits(0);
        assert!(!run.stderr.contains("warning"), "{}", run.stderr);
        let rows = run.records();
        assert_eq!([&rows[0]["town"], &rows[1]["town"]], ["Oslo", "Rome"]);
        assert!((number(&rows[0], "total_mm_h") - 6.5).abs() < 1e-9);
        assert!(number(&rows[1], "total_mm_h").abs() < 1e-9);
    }
}

#[test]
fn a_fault_in_a_table_names_its_place() {
    for (rates, words) in [
        (
            "gauge_id,rates\n1,2\n",
            "rain_rate.csv has no column `rate`",
        ),
        ("gauge_id,rate,RATE\n1,2,3\n", "has two columns `rate`"),
        (
            "gauge_id,rate\n1,2\n2,wet\n",
            "row 3, column B `rate`: `wet` is not a number",
        ),
        (
            "gauge_id,rate\n,2\n",
            "row 2, column A `gauge_id`: the cell is empty",
        ),
        (
            "gauge_id,rate\n1,2,5\n",
            "row 2: the row has more cells than the header",
        ),
        (
            "gauge_id,rate,weight\n1,2,0\n",
            "row 2: a weight must be positive",
        ),
    ] {
        let run = totals("rain_rate.csv", rates).complains(words);
        assert!(run.code != 0 && run.stdout.is_empty());
    }
}

#[test]
fn a_missing_table_is_not_an_empty_one() {
    let missing = totals("gauge 2.csv", "gauge_id,town\n3,Bern\n").records();
    assert!(missing[0]["notes"].contains("the table `rain_rate` is missing"));
    let empty = totals("rain_rate.csv", "gauge_id,rate\n").exits(0);
    assert_eq!(empty.records().len(), 2);
}

fn calc(expression: &str) -> String {
    let run = rtcdsl(&["calc", expression]).exits(0);
    run.stdout.trim().to_owned()
}

#[test]
fn lookup_agrees_with_filter() {
    // Each turn frees its list, so the next list has the same place in the heap and other items.
    let fresh = "all(1 to 30, n => {
        xs = [modulo(n * i, 7) for i in 1 to 20]
        all(0 to 7, k => lookup(xs, k, x => x) == filter(xs, x => x == k) and lookup(xs, \"{k}\", x => \"{x + 1}\") == filter(xs, x => x + 1 == k))
    })";
    assert_eq!(calc(fresh), "true");
    let capturing = "{
        xs = [i for i in 1 to 20]
        [count(lookup(xs, 0, x => modulo(x, n))) for n in [2, 5]]
    }";
    assert_eq!(calc(capturing), "[10, 4]");
}

/// A scan for each item would take 2.5 billion steps, which is over the limit of a row.
#[test]
fn many_lookups_stay_within_the_steps_of_one_row() {
    let all = "{
        xs = [i for i in 1 to 50000]
        sum(xs, k => count(lookup(xs, k, x => x)))
    }";
    assert_eq!(calc(all), "50000");
}

#[test]
fn a_list_is_sorted_by_value_and_not_by_its_written_unit() {
    assert_eq!(
        calc("sorted([2 GHz, -1 GHz, 3 MHz]) == [-1 GHz, 3 MHz, 2 GHz]"),
        "true"
    );
}

#[test]
fn a_bounded_search_skips_only_the_items_that_cannot_win() {
    // The item 0 would divide by zero if it were tried.
    assert_eq!(
        calc("largest_bounded([0, 4, 2, 3], [5, 9, 6, 7], x => 12 / x)"),
        "2"
    );
    rtcdsl(&["calc", "largest_bounded([1, 2], [1], x => x)"]).complains("one bound for each item");
}
