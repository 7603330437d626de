use super::grade::Grade;
use super::plan::ProductSet;
use super::*;
use crate::intake::{FileSummary, Intake, Summary};

/// Long after all the observations of these tests but those that name another present.
const LATER: &str = "2026-12-21T12:00";

fn plan_at(now: &str, [start, end]: [&str; 2], at_hand: &[&str], inputs: Option<&Summary>) -> Plan {
    let at_hand: Vec<_> = at_hand.iter().map(|path| path.to_string()).collect();
    let (start, end, now) = (start.parse().ok(), end.parse().ok(), now.parse().unwrap());
    Plan::new(&Request { inputs, start, end, at_hand: &at_hand, series: None, now }).unwrap()
}

fn plan(span: [&str; 2], at_hand: &[&str]) -> Plan {
    plan_at(LATER, span, at_hand, None)
}

/// For an hour of a day, with the user's products as their name, kind and antenna model.
fn hour(date: &str, at_hand: &[&str], given: &[(&str, &'static str, Option<&str>)]) -> Plan {
    let mut inputs = Intake::default().summary();
    inputs.files.extend(given.iter().map(|&(name, kind, model)| FileSummary {
        antenna_model: model.map(String::from),
        ..FileSummary::new(name, kind, "")
    }));
    plan_at(LATER, [&format!("{date}T10:00"), &format!("{date}T11:00")], at_hand, Some(&inputs))
}

fn names(set: &ProductSet, required: bool) -> Vec<&str> {
    set.files.iter().filter(|file| file.required == required).map(|file| file.name.as_str()).collect()
}

fn ids(plan: &Plan) -> Vec<&str> {
    plan.sets.iter().map(|set| set.id).collect()
}

fn antennas(plan: &Plan) -> Vec<&str> {
    plan.antennas.iter().map(|file| file.name.as_str()).collect()
}

fn urls(date: &str, id: &str, kind: &str) -> Vec<String> {
    let set = hour(date, &[], &[]).sets.into_iter().find(|set| set.id == id).unwrap();
    set.files.into_iter().find(|file| file.kind == kind).unwrap().sources.into_iter().map(|source| source.url).collect()
}

#[test]
fn a_day_needs_its_own_files_and_takes_its_neighbours_orbits() {
    let plan = plan(["2024-01-01", "2024-01-02"], &[]);
    assert_eq!(ids(&plan), ["COD0MGXFIN", "COD0OPSFIN", "GRG0MGXFIN", "WUM0MGXRAP", "COD0OPSRAP", "GFZ0MGXRAP"]);
    let required = ["01D_OSB.BIA", "30S_CLK.CLK", "05M_ORB.SP3"];
    assert_eq!(names(&plan.sets[0], true), required.map(|end| format!("COD0MGXFIN_20240010000_01D_{end}.gz")));
    let neighbours = ["2023365", "2024002"].map(|day| format!("COD0MGXFIN_{day}0000_01D_05M_ORB.SP3.gz"));
    assert_eq!(names(&plan.sets[0], false)[..2], neighbours);
    for set in &plan.sets {
        assert!(set.files.iter().flat_map(|file| &file.sources).all(|source| source.name.starts_with(set.id)));
    }
    assert!(plan.outlook.is_none() && plan.sets[0].notice.is_none() && plan.sets[0].due.is_none());
}

#[test]
fn every_address_of_any_year_is_allowed_but_those_behind_a_login() {
    for date in (2012..=2026).map(|year| format!("{year}-12-20")) {
        let plan = hour(&date, &[], &[]);
        let files = plan.sets.iter().flat_map(|set| &set.files).chain(&plan.common).chain(&plan.antennas);
        for Source { url, relay, .. } in files.flat_map(|file| &file.sources) {
            assert_ne!(relay.is_some(), url.contains("cddis"), "{url}");
        }
    }
}

#[test]
fn addresses_follow_each_archives_layout() {
    let name = "COD0OPSRAP_20240350000_01D_05M_ORB.SP3";
    assert_eq!(
        urls("2024-02-04", "COD0OPSRAP", "orbits"),
        [
            format!("https://www.aiub.unibe.ch/download/CODE/{name}"),
            format!("ftp://gssc.esa.int/gnss/products/2300/{name}.gz"),
            format!("ftp://igs.gnsswhu.cn/pub/gps/products/2300/{name}.gz"),
            format!("https://cddis.nasa.gov/archive/gnss/products/2300/{name}.gz"),
        ]
    );
    assert!(urls("2024-02-04", "GFZ0MGXRAP", "orbits").iter().all(|url| !url.contains("gfz.de")));
    // The last day of week 2141, and the next.
    assert!(
        urls("2021-01-23", "GRG0MGXFIN", "orbits")[2].ends_with("mgex/2141/GRG0MGXFIN_20210230000_01D_15M_ORB.SP3.gz")
    );
    assert!(urls("2021-01-24", "GRG0MGXFIN", "orbits")[0].ends_with("_05M_ORB.SP3.gz"));
    assert!(
        urls("2021-07-29", "WUM0MGXRAP", "biases")[1].ends_with("2021/bias/WUM0MGXRAP_20212100000_01D_01D_ABS.BIA.gz")
    );
    assert!(urls("2021-07-29", "WUM0MGXRAP", "orbits")[1].ends_with("_01M_ORB.SP3.gz"));
    assert_eq!(urls("2023-07-29", "WUM0MGXRAP", "orbits").len(), 1);
    assert!(urls("2020-01-01", "COD0MGXFIN", "biases").iter().any(|url| url.ends_with("2086/sgg20863_COD0MGXFIN.fcb")));
    assert!(urls("2020-06-25", "COD0MGXFIN", "biases").iter().all(|url| !url.ends_with(".fcb")));
}

#[test]
fn older_days_have_short_names_and_go_first_to_a_series_that_can_be_fixed() {
    let first = |date| hour(date, &[], &[]).sets.remove(0);
    assert_eq!(names(&first("2021-07-29"), true), ["COM21684.BIA.Z", "COM21684.CLK.Z", "COM21684.EPH.Z"]);
    assert_eq!(names(&first("2018-01-01"), true), ["sgg19821_cod.fcb", "COD19821.CLK.Z", "COD19821.EPH.Z"]);
    assert_eq!(names(&first("2012-10-14"), true), ["COD17100.CLK.Z", "COD17100.EPH.Z"]);
}

#[test]
fn this_mornings_file_gets_the_same_day_series_and_the_dates_of_better_ones() {
    let plan = plan_at("2026-12-21T12:00", ["2026-12-21T08:00", "2026-12-21T09:00"], &[], None);
    let grades: Vec<_> = plan.sets.iter().map(|set| set.grade).collect();
    assert_eq!(grades, [&[Grade::SameDay][..], &[Grade::Rapid; 3], &[Grade::Final; 3]].concat());
    let files = ["05M_OSB.BIA", "05S_CLK.CLK", "05M_ORB.SP3"].map(|end| format!("WUM0MGXRTS_20263550000_01D_{end}.gz"));
    assert_eq!(names(&plan.sets[0], true), files);
    let outlook = "Rapid products are due on 2026-12-22, and final ones by 2027-01-09.";
    assert_eq!(plan.outlook.as_deref(), Some(outlook));
    let notice = plan.sets[0].notice.as_ref().unwrap();
    assert!(notice.code == "products-same-day" && notice.message.ends_with(outlook), "{notice:?}");
    assert_eq!([0, 1, 4].map(|set| plan.sets[set].due.as_deref()), [None, Some("2026-12-22"), Some("2027-01-09")]);
    assert_eq!(plan.sets[0].files[0].renew_before, "2026-12-21T11:50".parse().ok());
}

#[test]
fn the_first_series_changes_as_the_observations_age() {
    let span = ["2026-12-21T08:00", "2026-12-22"];
    let same_day = ["WUM0MGXRTS_20263550000_01D_05M_ORB.SP3.gz"];
    for (now, first) in [
        ("2026-12-21T23:59", "WUM0MGXRTS"),
        ("2026-12-22T08:00", "WUM0MGXRAP"),
        ("2026-12-29", "WUM0MGXRAP"),
        ("2026-12-31", "COD0MGXFIN"),
    ] {
        assert_eq!(plan_at(now, span, &same_day, None).sets[0].id, first, "{now}");
    }
    let yesterday = plan_at("2026-12-22T08:00", span, &[], None);
    assert_eq!(ids(&yesterday)[3..5], ["WUM0MGXRTS", "COD0MGXFIN"]);
    assert!(yesterday.sets[0].notice.as_ref().unwrap().message.ends_with("Final products are due by 2027-01-09."));
    // A copy from after its day is whole.
    assert_eq!(yesterday.sets[3].files[0].renew_before, "2026-12-22T06:00".parse().ok());
    assert!(!ids(&plan_at("2027-02-01", span, &[], None)).contains(&"WUM0MGXRTS"));
}

#[test]
fn a_clock_that_is_years_slow_does_not_keep_out_a_mirror() {
    let at_hand = ["COD0OPSFIN_20240350000_01D_05M_ORB.SP3"];
    assert_eq!(plan_at("2001-01-01", ["2024-02-04", "2024-02-05"], &at_hand, None).sets[0].id, "COD0OPSFIN");
    assert_eq!(clock_time(1_707_004_800.0), "2024-02-04".parse().unwrap());
}

#[test]
fn a_series_at_hand_goes_first_among_its_equals() {
    let rapid = plan(["2024-02-04", "2024-02-05"], &["GFZ0MGXRAP_20240350000_01D_05M_ORB.SP3"]);
    assert_eq!(rapid.sets.iter().position(|set| set.id == "GFZ0MGXRAP"), Some(3));
    let orbits = "GRG0MGXFIN_20201770000_01D_15M_ORB.SP3.gz";
    let plan = plan(["2020-06-25", "2020-06-26"], &[orbits, "antennas.atx.gz"]);
    assert_eq!(names(&plan.sets[0], true), [orbits]);
    assert_eq!(plan.antennas[0].at_hand, ["antennas.atx.gz"]);
}

#[test]
fn the_fullest_series_of_a_mirror_is_taken_with_its_own_antennas() {
    let clocks = "GRG0MGXFIN_20201770000_01D_30S_CLK.CLK";
    let at_hand = [
        "a/antennas.atx",
        "a/COD0MGXFIN_20201770000_01D_05M_ORB.SP3",
        "b/antennas.atx",
        "b/GRG0MGXFIN_20201770000_01D_15M_ORB.SP3",
        &format!("b/{clocks}"),
    ];
    let plan = plan(["2020-06-25", "2020-06-26"], &at_hand);
    assert_eq!((plan.sets[0].id, &*plan.antennas[0].at_hand[0]), ("GRG0MGXFIN", "b/antennas.atx"));
    assert_eq!(hour("2020-06-25", &at_hand, &[(clocks, "clocks", None)]).antennas[0].at_hand[0], "b/antennas.atx");
}

#[test]
fn the_users_orbits_are_completed_from_their_own_series_or_not_at_all() {
    let sets = |name| hour("2024-02-04", &[], &[(name, "orbits", None)]).sets;
    for name in ["GFZ0MGXRAP_20240350000_01D_05M_ORB.SP3", "GBM0MGXRAP_20240350000_01D_05M_ORB.SP3"] {
        let [set] = &sets(name)[..] else { panic!("one series") };
        assert!(set.id == "GFZ0MGXRAP" && set.files.iter().all(|file| file.kind != "orbits"));
    }
    assert_eq!(sets("orbits.sp3"), []);
    assert_eq!(ids(&hour("2020-06-25", &[], &[("cod21114.eph.Z", "orbits", None)])), ["COD0OPSFIN"]);
}

#[test]
fn the_antenna_model_is_the_release_that_the_products_name() {
    let [orbits, clocks] = ["05M_ORB.SP3", "30S_CLK.CLK"].map(|end| format!("GRG0MGXFIN_20240350000_01D_{end}"));
    let with = |of_orbits, of_clocks| {
        hour("2024-02-04", &[], &[(&orbits, "orbits", of_orbits), (&clocks, "clocks", of_clocks)]).antennas.remove(0)
    };
    let named = with(Some("IGS20_2283"), Some("IGS20_2287.ATX"));
    assert_eq!(named.sources[0].url, "https://files.igs.org/pub/station/general/pcv_archive/igs20_2287.atx");
    assert_eq!(named.renew_before, None);
    assert_eq!(with(Some("IGS20_2283"), Some("IGS20")).name, "igs20_2283.atx");
    assert_eq!(with(None, Some("igs14_2247.atx")).name, "igs14_2247.atx");
    // What is no release's name never becomes part of an address.
    for name in ["IGS20", "own.atx", "igs20_../x", "igs2"] {
        assert_eq!(with(None, Some(name)).name, "igs20_2290.atx", "{name}");
    }
    let current = hour("2026-05-01", &[], &[("orbits.sp3", "orbits", Some("IGS20"))]);
    assert_eq!(antennas(&current), ["igs20.atx.gz"]);
    assert_eq!(current.antennas[0].renew_before, "2026-11-21T12:00".parse().ok());
}

#[test]
fn codes_multi_gnss_series_gets_codes_own_antennas() {
    let of = |date, model| hour(date, &[], &[("COD0MGXFIN_ORB.SP3", "orbits", Some(model))]);
    assert_eq!(antennas(&of("2016-02-13", "IGS08")), ["igs08.atx.gz"]);
    assert_eq!(antennas(&of("2021-05-01", "IGS14")), ["M14.ATX", "igs14.atx.gz"]);
    assert_eq!(antennas(&of("2021-05-02", "IGS14")), ["M20.ATX", "igs14.atx.gz"]);
    assert_eq!(antennas(&of("2025-01-01", "IGS20")), ["igs20_2343.atx", "I20.ATX", "igs20.atx.gz"]);
    assert_eq!(antennas(&of("2026-05-01", "IGS20")), ["I20.ATX", "igs20.atx.gz"]);
    assert_eq!(antennas(&of("2026-05-01", "IGS20_2415")), ["igs20_2415.atx", "I20.ATX", "igs20.atx.gz"]);
}

#[test]
fn another_release_at_hand_is_only_the_last_resort() {
    let at_hand = ["igs14.atx", "igs20.atx.gz", "igs20_2415.atx", "M14.ATX"];
    let plan = hour("2024-02-04", &at_hand, &[("orbits.sp3", "orbits", Some("IGS20_2290"))]);
    let found: Vec<_> = plan.antennas.iter().map(|file| file.at_hand.join(" ")).collect();
    assert_eq!(found, ["", "igs20.atx.gz", "igs20_2415.atx"]);
}

#[test]
fn the_weather_grid_is_optional_and_any_at_hand_will_do() {
    let grid =
        |at_hand, given| hour("2024-02-04", at_hand, given).common.into_iter().find(|file| file.kind == "weather");
    let wanted = grid(&["gpt2_5w.grd"], &[]).unwrap();
    assert!(wanted.name == "gpt3_5.grd" && !wanted.required && wanted.renew_before.is_none());
    assert_eq!(wanted.at_hand, ["gpt2_5w.grd"]);
    assert_eq!(grid(&[], &[("own.grd", "weather", None)]), None);
}
