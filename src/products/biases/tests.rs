use super::*;
use crate::formats::records::{BiasFile, BiasRow, LaneBiasFile, LaneBiasRow, PublishedLane};
use crate::gnss::{SPEED_OF_LIGHT_M_S, Span};

const SATELLITE: Satellite = Satellite::new(System::Galileo, 5);
const NO_OFFSETS: [f64; MAX_BANDS] = [0.0; MAX_BANDS];

fn pair() -> [Band; 2] {
    System::Galileo.clock_pair()
}

fn signal(name: &str) -> Signal {
    let name = name.as_bytes();
    Signal { band: Band::from_rinex(System::Galileo, name[0]).unwrap(), mode: name[1] }
}

/// Rows such as `("C1C", 0.5)`, or `("C1C-C5Q", 0.5)` for a relative one.
fn file(rows: &[(&str, f64)]) -> BiasFile {
    let row = |&(name, metres): &(&str, f64)| BiasRow {
        satellite: SATELLITE,
        observable: (if name.starts_with('C') { Observable::Code } else { Observable::Phase })(signal(&name[1..])),
        relative_to: name.get(5..).map(signal),
        span: Span::ALWAYS,
        value: Metres(metres),
        slope_m_s: 0.0,
        sigma: None,
    };
    BiasFile { rows: rows.iter().map(row).collect(), antenna_model: Some("IGS20".into()), ..Default::default() }
}

/// What the biases add to the Melbourne-Wübbena value of two bands, in cycles.
fn melbourne_wubbena(biases: &SatelliteBiases, names: [&str; 2], antenna_m: [f64; MAX_BANDS]) -> f64 {
    let [(fa, code_a, phase_a), (fb, code_b, phase_b)] = names.map(signal).map(|signal| {
        let antenna = Metres(antenna_m[signal.band.index()]);
        let phase = biases.phase(signal).unwrap().value + signal.band.cycles(antenna);
        (signal.band.frequency_hz(), (biases.code(signal).value + antenna).0, phase.0)
    });
    phase_a - phase_b - (fa * code_a + fb * code_b) / (fa + fb) * (fa - fb) / SPEED_OF_LIGHT_M_S
}

#[test]
fn a_second_product_loses_its_clock_like_and_ionosphere_like_offset() {
    let [g5, g7] = ["5Q", "7Q"].map(|name| signal(name).band.ionosphere_factor());
    let leading = file(&[("C1C", 1.0), ("C5Q", 1.8), ("L1C", 0.0)]);
    let other = file(&[("C1C", 1.0 + 3.0 + 0.4), ("C5Q", 1.8 + 3.0 + 0.4 * g5), ("C7Q", 1.5 + 3.0 + 0.4 * g7)]);
    let biases = Biases { sources: [leading, other].iter().map(BiasSource::absolute).collect() };
    let code = |name| biases.of(SATELLITE, GpsTime::default(), pair(), NO_OFFSETS).code(signal(name));
    assert!((code("7Q").value.0 - 1.5).abs() < 1e-12);
    let origins = ["5Q", "7Q", "7X", "6C"].map(|name| code(name).origin);
    use CodeBiasOrigin::*;
    assert_eq!(origins, [Product, Aligned, OtherMode, Unknown]);
}

#[test]
fn relative_biases_keep_their_differences_and_cancel_in_the_clock_pair() {
    let biases =
        Biases { sources: vec![BiasSource::relative(&[file(&[("C1C-C5Q", 0.7)]), file(&[("C1C-C7Q", 0.5)])])] };
    let biases = biases.of(SATELLITE, GpsTime::default(), pair(), NO_OFFSETS);
    let [e1, e5a, e5b] = ["1C", "5Q", "7Q"].map(|name| biases.code(signal(name)).value.0);
    assert!((e1 - e5a - 0.7).abs() < 1e-12 && (e1 - e5b - 0.5).abs() < 1e-12);
    assert!((signal("5Q").band.ionosphere_factor() * e1 - e5a).abs() < 1e-12);
}

#[test]
fn lane_products_give_back_their_lanes_whatever_the_antenna_offsets() {
    let lane = |(lane, cycles)| LaneBiasRow { satellite: SATELLITE, lane, span: Span::ALWAYS, value: Cycles(cycles) };
    let rows = [(PublishedLane::Wide, 1.3), (PublishedLane::Narrow, -0.2)].map(lane).into();
    let biases = Biases { sources: vec![BiasSource::lanes(&[&LaneBiasFile { rows, ..Default::default() }])] };
    let [e1, e5a] = ["1C", "5Q"].map(signal);
    let antenna_m = [0.2, 0.2 * e5a.band.ionosphere_factor(), 0.1, 0.0, 0.0];
    let biases = biases.of(SATELLITE, GpsTime::default(), pair(), antenna_m);
    assert!((melbourne_wubbena(&biases, ["1C", "5Q"], antenna_m) - 1.3).abs() < 1e-9);
    assert!((melbourne_wubbena(&biases, ["7Q", "5Q"], antenna_m) - 0.0).abs() < 1e-9);

    let [(f1, u1), (f2, u2)] =
        [e1, e5a].map(|signal| (signal.band.frequency_hz(), biases.phase(signal).unwrap().value.0));
    assert!(((f1 * u1 - f2 * u2) / (f1 - f2) + 0.2).abs() < 1e-9);
}

#[test]
fn a_slope_counts_from_the_middle_of_its_span() {
    let start = GpsTime::from_week(2300, 0.0);
    let mut sloped = file(&[("C1C", 1.0)]);
    sloped.rows[0] = BiasRow { span: Span { start, end: start + 100.0 }, slope_m_s: 0.01, ..sloped.rows[0] };
    let source = BiasSource::absolute(&sloped);
    let at = |seconds| source.value_m(SATELLITE, Observable::Code(signal("1C")), start + seconds);
    assert_eq!([at(0.0), at(75.0), at(100.0)], [Some(0.5), Some(1.25), None]);
    assert_eq!(source.next_change(SATELLITE, start + 5.0), start + 5.0);
}

#[test]
fn tracking_modes_with_a_datum_of_their_own_can_be_mixed() {
    let (g5, shift) = (pair()[1].ionosphere_factor(), 0.1);
    let usual = [("C1C", 1.0), ("C5Q", 1.8), ("L1C", 0.3), ("L5Q", 0.4)];
    let other = [("C1X", 1.02 + shift), ("C5X", 1.8 + g5 * shift), ("L1X", 0.3 - shift), ("L5X", 0.4 - g5 * shift)];
    let biases = Biases { sources: vec![BiasSource::absolute(&file(&[usual, other].concat()))] };
    let biases = biases.of(SATELLITE, GpsTime::default(), pair(), NO_OFFSETS);
    // What is not ionosphere-like, the 2 cm of C1X, is a real difference and stays.
    for (name, code_m, phase_m) in [("1C", 1.0, 0.3), ("1X", 1.02, 0.3), ("5X", 1.8, 0.4), ("5I", 1.8, 0.4)] {
        let signal = signal(name);
        assert!((biases.code(signal).value.0 - code_m).abs() < 1e-9, "{name}");
        assert!((signal.band.metres(biases.phase(signal).unwrap().value).0 - phase_m).abs() < 1e-9, "{name}");
    }
}

#[test]
fn a_phase_bias_that_really_differs_between_modes_goes_with_its_own_code() {
    let rows = [("L1C", 0.3), ("L5Q", 0.4), ("L1X", 0.3), ("L5X", 0.45)];
    let biases = Biases { sources: vec![BiasSource::absolute(&file(&rows))] };
    let biases = biases.of(SATELLITE, GpsTime::default(), pair(), NO_OFFSETS);
    let phase_m = |name| pair()[1].metres(biases.phase(signal(name)).unwrap().value).0;
    assert!((phase_m("5Q") - 0.4).abs() < 1e-9 && (phase_m("5X") - 0.45).abs() < 1e-9);
}

#[test]
fn code_biases_move_into_the_datum_of_the_clocks_own_pair_or_count_as_unknown() {
    let e1_e5b = [signal("1C").band, signal("7Q").band];
    let [g5, g7] = ["5Q", "7Q"].map(|name| signal(name).band.ionosphere_factor());
    let codes = |rows: &[(&str, f64)]| {
        let biases = Biases { sources: vec![BiasSource::absolute(&file(rows))] };
        ["1C", "5Q", "7Q"].map(|name| biases.of(SATELLITE, GpsTime::default(), e1_e5b, NO_OFFSETS).code(signal(name)))
    };
    let [e1, e5a, e5b] = codes(&[("C1C", 1.0), ("C5Q", g5), ("C7Q", 2.5)]).map(|bias| bias.value.0);
    assert!((g7 * e1 - e5b).abs() < 1e-12 && (e5a - e1 - (g5 - 1.0)).abs() < 1e-12 && (e5b - e1 - 1.5).abs() < 1e-12);
    let without_e5b = codes(&[("C1C", 1.0), ("C5Q", g5)]);
    assert_eq!(without_e5b[1], CodeBias { value: Metres(0.0), origin: CodeBiasOrigin::Unknown });
}

#[test]
fn a_satellite_that_the_leading_product_lacks_takes_no_phase_bias_from_another() {
    let (lacking, rows) = (Satellite::new(System::Galileo, 7), [("C1C", 1.0), ("L1C", 0.1)]);
    let (mut leading, mut other, noon) = (file(&rows), file(&rows), GpsTime::default() + 43_200.0);
    leading.rows.iter_mut().for_each(|row| row.span.start = noon);
    other.rows.iter_mut().for_each(|row| row.satellite = lacking);
    let biases = Biases { sources: [leading, other].iter().map(BiasSource::absolute).collect() };
    let at = |time| biases.of(lacking, time, pair(), NO_OFFSETS);
    assert!(at(noon - 1.0).phase(signal("1C")).is_some() && at(noon).phase(signal("1C")).is_none());
    assert_eq!((at(noon).code(signal("1C")).value.0, biases.next_change(lacking, noon - 1.0)), (1.0, noon));
}
