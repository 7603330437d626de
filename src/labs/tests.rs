//! Each lab's findings, as the teachers' page promises them.

use super::question::Expected;
use super::worksheet::{Answer, Answers};
use super::*;

fn pairs(query: &str) -> Vec<(String, String)> {
    query.split('&').filter_map(|pair| pair.split_once('=')).map(|(key, value)| (key.into(), value.into())).collect()
}

fn open(lab: &str, query: &str) -> Outcome {
    let outcome = run(lab, &pairs(query), None, &mut |_| ()).unwrap();
    assert_eq!(outcome.error, None, "{lab} {query}");
    outcome
}

fn figure(outcome: &Outcome, label: &str) -> f64 {
    outcome.sheet.figures.iter().find(|figure| figure.label == label).unwrap().value
}

fn expected(outcome: &Outcome, id: &str) -> Expected {
    outcome.sheet.questions.iter().find(|question| question.id == id).unwrap().expected.clone()
}

fn number(outcome: &Outcome, id: &str) -> f64 {
    match expected(outcome, id) {
        Expected::Number { value, .. } => value,
        other => panic!("{id}: {other:?}"),
    }
}

fn choice(name: &str) -> Expected {
    Expected::Choices(vec![name.into()])
}

#[test]
fn each_step_of_the_ladder_shrinks_the_error() {
    let outcome = open("metres-to-millimetres", "");
    let errors_m: Vec<f64> = outcome.sheet.figures.iter().map(|figure| figure.value).collect();
    assert!(errors_m.len() == 4 && errors_m.is_sorted_by(|a, b| a > b), "{errors_m:?}");
    assert!(errors_m[0] > 0.2 && errors_m[3] < 0.02, "{errors_m:?}");
}

#[test]
fn the_ledger_closes_and_an_antenna_moves_the_height() {
    let [outcome, other] =
        ["E06&receiver-antenna=off", "E13"].map(|query| open("error-budget", &format!("moment=100&satellite={query}")));
    assert!(outcome.sheet.notices.is_empty() && other.sheet.notices.is_empty());
    let cell_m = |outcome: &Outcome, name: &str, column: usize| {
        let rows = &outcome.sheet.panels.iter().find(|panel| !panel.bars.is_empty()).unwrap().rows;
        let cell = &rows.iter().find(|row| row[0] == name).unwrap()[column];
        cell.replace('\u{2212}', "-").replace('\u{202f}', "").parse::<f64>().unwrap()
    };
    let left_m = cell_m(&outcome, "Observed minus computed", 2);
    assert!((left_m - cell_m(&outcome, "Receiver antenna (off)", 2)).abs() < 0.02);
    // The receiver's bias is what the other terms leave, so two satellites agree on it only if those are right.
    let gap_m = |name| (cell_m(&other, name, 1) - cell_m(&outcome, name, 1)).abs();
    assert!(gap_m("Observed") > 1e3 && gap_m("Receiver bias (estimated)") < 0.03);
    assert_eq!(expected(&outcome, "antenna"), choice("Up"));
    assert!(matches!(expected(&outcome, "tide"), Expected::Later(_)));
}

#[test]
fn each_detector_has_its_blind_spot() {
    let verdicts = |outcome: &Outcome| {
        let table = outcome.sheet.panels.iter().find(|panel| panel.title.starts_with("The slip")).unwrap();
        table.rows[1..4].iter().map(|row| row[4].clone()).collect::<Vec<_>>()
    };
    let equal = open("lanes", "slip1=1&slip2=1&slip3=1&ionosphere=5");
    assert_eq!(verdicts(&equal), ["seen", "missed", "missed"]);
    assert!((number(&equal, "equal-slip") + 6.45).abs() < 0.01);
    assert_eq!(expected(&equal, "weakest"), choice("Narrow lane"));
    assert_eq!(verdicts(&open("lanes", "slip1=8&slip2=6&slip3=6")), ["missed", "seen", "missed"]);
    assert_eq!(verdicts(&open("lanes", "slip1=0&slip2=0&slip3=1")), ["missed", "missed", "seen"]);
}

#[test]
fn fcbs_gather_the_fractions_and_a_network_beats_one_station() {
    let [alone, network] = ["stations=1&seed=2", "stations=8&seed=2"].map(|query| open("fractional-biases", query));
    assert!(figure(&network, "Near integers, without FCBs") < 0.5);
    assert!(figure(&network, "Near integers, with FCBs") > 0.95);
    assert!(figure(&network, "Error of the FCBs") < number(&alone, "alone"));
}

#[test]
fn trials_bear_out_the_success_rate_and_a_bias_breaks_it() {
    let outcome = open("lambda", "");
    let table = outcome.sheet.panels.iter().find(|panel| panel.chart.is_none()).unwrap();
    let percent = |row: usize, column: usize| table.rows[row][column].trim_end_matches(" %").parse::<f64>().unwrap();
    for bootstrapping in [2, 4] {
        assert!((percent(bootstrapping, 2) - percent(bootstrapping, 3)).abs() < 3.0, "{:?}", table.rows);
    }
    assert!(percent(1, 2) < 50.0 && percent(5, 2) > 90.0);
    assert!(number(&open("lambda", "bias=0.25"), "bias") > 50.0);
}

#[test]
fn a_second_system_converges_sooner() {
    let galileo = open("two-or-three-bands", "starts=4&cutoff=25");
    let both = open("two-or-three-bands", "starts=4&cutoff=25&systems=EG");
    assert!(number(&both, "systems") < number(&galileo, "cutoff"));
}

#[test]
fn a_link_repeats_its_run_and_another_seed_does_not() {
    let first = open("lambda", "seed=7&code=50");
    let again = run("lambda", &first.settings, None, &mut |_| ()).unwrap();
    assert_eq!(serde_json::to_string(&first).unwrap(), serde_json::to_string(&again).unwrap());
    assert_ne!(number(&first, "ratio"), number(&open("lambda", "seed=8&code=50"), "ratio"));
}

#[test]
fn a_bad_link_opens_the_lab_and_says_what_was_wrong() {
    let outcome = open("lambda", "code=NaN&phase=2.5&system=R&seed=-1&ratio=3&colour=red");
    assert_eq!((outcome.sheet.notices.len(), &outcome.unused[..]), (4, &["colour".to_string()][..]));
    assert_eq!(outcome.settings, open("lambda", "ratio=3").settings);
    let newer = open("lambda", "v=2&ratio=3");
    assert_eq!((&*newer.sheet.notices[0].code, newer.settings), ("link-version", open("lambda", "").settings));
    assert!(run("nonsense", &[], None, &mut |_| ()).is_err());
}

#[test]
fn the_ends_of_the_ranges_give_a_run_or_a_reason() {
    for (lab, query) in [
        ("metres-to-millimetres", "hours=0.25&systems=G&noise=5&multipath=5&mode=kinematic"),
        ("error-budget", "hours=0.5&ar=on&rotation=off&troposphere=off&relativity=off&moment=100"),
        ("lanes", "i=0&j=0&k=0&system=C&slip1=-200"),
        ("lanes", "i=115&j=-154&k=0&system=G&slip1=0"),
        ("fractional-biases", "stations=1&hours=0.5&noise=5&multipath=5&system=G&lane=narrow"),
        ("lambda", "code=100&phase=1&bias=0.5&ratio=10&trial=40"),
        ("lambda", "code=5&phase=20&system=C"),
        ("two-or-three-bands", "starts=1&cutoff=30&noise=5&ar=cascade"),
    ] {
        let outcome = run(lab, &pairs(query), None, &mut |_| ()).unwrap();
        assert!(outcome.unused.is_empty(), "{lab}: {:?}", outcome.unused);
        assert!(outcome.error.is_some() != (outcome.sheet.questions.len() >= 3), "{lab}");
        assert!(!outcome.worksheet(&Answers::default()).contains("NaN"), "{lab} {query}");
    }
}

#[test]
fn a_worksheet_has_every_chart_and_keeps_text_as_text() {
    let hostile = "<script>\"".to_string();
    let answer =
        Answer { prompt: hostile.clone(), answer: hostile.clone(), right: Some(true), address: hostile.clone() };
    let answers =
        Answers { student: hostile.clone(), address: hostile.clone(), answers: vec![answer], remarks: hostile };
    let html = open("lambda", "").worksheet(&answers);
    assert_eq!(html.matches("<svg").count(), 4);
    assert!(!html.contains("<script") && html.contains("Synthetic data.") && html.contains("Right, checked"));
}

#[test]
fn e6_can_be_the_third_band_and_the_analysis_stands_beside_the_run() {
    let [e5b, e6] = ["starts=3", "starts=3&third=e6"].map(|query| open("two-or-three-bands", query));
    let rows = |outcome: &Outcome, title: &str| {
        outcome.sheet.panels.iter().find(|own| own.title == title).unwrap().rows.clone()
    };
    assert!(e6.unused.is_empty() && rows(&e5b, "This run")[3] != rows(&e6, "This run")[3]);
    assert_eq!(rows(&e6, "What a further band can give")[2], ["E1, E5a, E5b", "3.4", "7.5", "11.6", "14.3"]);
}
