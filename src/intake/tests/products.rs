use super::*;
use crate::formats::records::{LaneBiasFile, OrbitFile, ProductFiles, PublishedLane};
use crate::gnss::{Satellite, Span, System, Vec3};

fn products(bytes: impl AsRef<[u8]>) -> ProductFiles {
    let inputs = read(bytes);
    assert_eq!(warnings(&inputs), [""; 0]);
    inputs.products
}

fn id(name: &str) -> Satellite {
    name.parse().unwrap()
}

fn span(start: &str, end: &str) -> Span {
    Span { start: time(start), end: time(end) }
}

fn lanes(file: &LaneBiasFile) -> Vec<(PublishedLane, Span, f64)> {
    file.rows.iter().map(|row| (row.lane, row.span, row.value.0)).collect()
}

#[test]
fn sp3_keeps_gaps_and_manoeuvres() {
    let file = products(sample("orbits.sp3")).orbits.remove(0);
    assert_eq!((&*file.frame, file.antenna_model.as_deref(), file.interval_s), ("IGS20", Some("IGS20_2290"), 300.0));
    let [galileo, gps] = ["E11", "G05"].map(|name| &file.satellites[&id(name)]);
    assert_eq!(galileo[0].position_m, Some(Vec3::new(10_000_500.0, -20_000_250.0, 19e6)));
    assert!((galileo[0].clock_s.unwrap() - 100.5e-6).abs() < 1e-18);
    assert_eq!((galileo[1].clock_s, gps[0].position_m, gps[0].manoeuvre, gps[1].manoeuvre), (None, None, false, true));
    let utc = products(edit(&sample("orbits.sp3"), "cc GPS", "cc UTC")).orbits.remove(0);
    assert_eq!(utc.satellites[&id("E11")][0].time, time("2024-02-04T00:00:18"));
}

#[test]
fn sp3_takes_over_99_satellites() {
    let file = products(sample("orbits.sp3")).orbits.remove(0);
    let all = System::ALL.into_iter().flat_map(|system| (1..=40).map(move |prn| Satellite::new(system, prn)));
    let many = OrbitFile {
        satellites: all.map(|satellite| (satellite, file.satellites[&id("G05")].clone())).collect(),
        ..file
    };
    assert_eq!(products(crate::formats::sp3::write(&many, &[])).orbits, [many]);
}

#[test]
fn clocks_read_alike_from_2_00_to_3_04() {
    let [old, new] = ["clocks-2.clk", "clocks-304.clk"].map(|name| products(sample(name)));
    let expected = [(id("G05"), vec![(time("2024-02-04"), -7.25e-6), (time("2024-02-04T00:00:30"), -7.5e-6)])].into();
    assert_eq!([&old.clocks[0].satellites, &new.clocks[0].satellites], [&expected; 2]);
    assert_eq!((old.clocks[0].antenna_model.as_deref(), &*new.clocks[0].agency), (Some("igs14_2108.atx"), "COD"));
    assert!(old.lane_biases[0].integer_clocks && new.lane_biases.is_empty());
    assert_eq!(lanes(&old.lane_biases[0]), [(PublishedLane::Wide, span("2024-02-04", "2024-02-05"), 1.25)]);
}

#[test]
fn bias_sinex_takes_every_spelling_of_satellite_rows() {
    let file = products(sample("biases.bia")).biases.remove(0);
    let rows: Vec<_> =
        file.rows.iter().map(|row| format!("{} {} {:.4}", row.satellite, row.observable, row.value.0)).collect();
    assert_eq!(rows, ["E11 C1C 0.2998", "E11 C5Q -0.5996", "E11 L1C 0.0899", "E11 L5Q 0.1274", "G05 C1C -0.2698"]);
    assert!(file.rows[..3].iter().all(|row| row.span == span("2024-02-04", "2024-02-05")));
    assert_eq!((file.rows[3].span.end, file.antenna_model.as_deref()), (GpsTime::MAX, Some("IGS20_2290")));
    assert!((file.rows[2].slope_m_s - 2.998e-6).abs() < 1e-9);
    assert_eq!(file.rows[4].relative_to.unwrap().to_string(), "1W");
    assert_eq!(read(sample("biases.bia")).notices[0].code, "biases-without-value");
}

#[test]
fn dcb_files_become_relative_biases_of_their_month() {
    let [row] = products(sample("codes.dcb")).biases[0].rows[..] else { panic!("one GPS satellite") };
    assert_eq!(
        format!("{} - {} = {:.3}", row.observable, row.relative_to.unwrap(), row.value.nanoseconds()),
        "C1W - 1C = 0.900"
    );
    assert_eq!(row.span, span("2023-12-01", "2024-01-01"));
}

#[test]
fn sgg_and_great_rows_hold_until_the_next_epoch() {
    use PublishedLane::{ExtraWide, Narrow, Wide};
    let minutes =
        |from: f64, to: f64| Span { start: time("2024-02-04") + 60.0 * from, end: time("2024-02-04") + 60.0 * to };
    let sgg = products(sample("lanes.fcb")).lane_biases.remove(0);
    assert_eq!(
        lanes(&sgg),
        [
            (Wide, minutes(0.0, 1440.0), 0.25),
            (Narrow, minutes(0.0, 15.0), -0.125),
            (Narrow, minutes(15.0, 30.0), -0.15)
        ]
    );
    assert_eq!(sgg.clock_agency.as_deref(), Some("GFZ"));
    let great = products(sample("narrow-lanes.upd")).lane_biases.remove(0);
    assert_eq!(lanes(&great), [(Narrow, minutes(0.0, 5.0), 0.75), (Narrow, minutes(5.0, 10.0), 0.5)]);
    let daily = products("% UPD generated using upd_EWL\n E11           0.125     0.002   14\nEOF\n");
    assert_eq!(lanes(&daily.lane_biases[0]), [(ExtraWide, Span::ALWAYS, 0.125)]);
}

#[test]
fn antex_gives_grids_and_passes_over_their_rms() {
    let [satellite, receiver] = &products(sample("antennas.atx")).antennas[0].antennas[..] else {
        panic!("two antennas")
    };
    assert_eq!(
        (satellite.satellite, &*satellite.svn, satellite.valid),
        (Some(id("E11")), "E101", span("2011-10-21", "2031-01-01"))
    );
    let [pattern] = &receiver.patterns[..] else { panic!("one frequency") };
    assert_eq!((&*receiver.radome, &pattern.frequency, pattern.angle_step_deg), ("SCIS", b"G1", 45.0));
    assert!((pattern.offset_m - Vec3::new(0.001, -0.002, 0.09)).norm() < 1e-12);
    assert_eq!(
        (&pattern.variation_m, &pattern.variation_by_azimuth_m[1]),
        (&vec![0.0, -0.004, 0.008], &vec![0.0, -0.003, 0.008])
    );
}

#[test]
fn an_antenna_with_a_broken_grid_is_dropped_alone() {
    let inputs = read(sample("antennas.atx").replacen("   -4.00    8.00\n", "\n", 1));
    assert_eq!((inputs.products.antennas[0].antennas.len(), warnings(&inputs)), (1, vec!["lines-unreadable"]));
}

#[test]
fn navigation_reads_alike_in_rinex_2_and_4() {
    let [old, new] = ["navigation-2.rnx", "navigation-4.rnx"].map(|name| products(sample(name)).navigation.remove(0));
    let [gps, galileo, beidou] = new.ephemerides[..] else { panic!("CNAV is left out") };
    assert_eq!((old.ephemerides, old.klobuchar), (vec![gps], new.klobuchar));
    assert_eq!(new.klobuchar.unwrap()[1], [1e5, 2e5, -3e5, -4e5]);
    // The reference time lies in the week after the clock's.
    assert_eq!((gps.toe - gps.toc, gps.sqrt_a, gps.omega_dot, gps.group_delays_s), (16.0, 5153.5, -8e-9, [1e-9, 0.0]));
    assert_eq!((galileo.inav, galileo.group_delays_s), (true, [1e-9, 2e-9]));
    assert_eq!([beidou.toc, beidou.toe], [time("2024-02-04T01:00:14"); 2]);
}

#[test]
fn tables_of_the_earth_come_in_si_units() {
    let site = products(sample("loading.blq")).ocean_loading.remove(0);
    assert_eq!(
        (site.longitude_latitude_deg, site.amplitude_m[2][10], site.phase_lag_deg[1][0]),
        (Some([17.0, 52.0]), 0.0031, -20.0)
    );
    let pole = products(sample("pole.erp")).earth_rotation[0];
    assert_eq!((pole.time, pole.pole_arcsec), (time("2024-02-04T12:00"), [0.06, 0.23]));
    let attitude = products(sample("attitude.obx")).attitudes.remove(0);
    assert_eq!(attitude.satellites, [(id("E11"), vec![(time("2024-02-04T00:00:30"), [0.6, 0.0, -0.8, 0.0])])].into());
    let map = products(sample("ionosphere.inx")).ionosphere.remove(0).maps.remove(0);
    assert_eq!(
        (format!("{:?}", map.vertical_tecu).as_str(), map.rms_tecu[1]),
        ("[10.0, 20.5, 10.0, 30.0, NaN, 30.0]", 2.0)
    );
    let cell = products(sample("weather.grd")).weather_grid.unwrap().cells.remove(1);
    let means = [
        cell.pressure_pa,
        cell.specific_humidity_kg_kg,
        cell.lapse_rate_k_m,
        cell.a_hydrostatic,
        cell.mean_temperature_k,
    ];
    assert_eq!(means.map(|terms| terms[0]), [101_135.0, 0.005, -0.0065, 0.00125, 270.0]);
    let station = products(sample("coordinates.snx")).station_coordinates.remove(0);
    assert_eq!((&*station.station, station.xyz_m.y, station.velocity_m_year.unwrap().x), ("TEST", 1_148_173.0, -0.02));
}

#[test]
fn a_geoid_grid_is_known_by_its_header_alone() {
    let mut bytes = [50.0f64, 10.0, 0.5, 0.25].map(f64::to_be_bytes).concat();
    bytes.extend([2u32, 3].map(u32::to_be_bytes).concat());
    bytes.extend([40.0f32, 41.0, 42.0, 43.0, -88.8888, 45.0].map(f32::to_be_bytes).concat());
    let grid = products(gzip(&bytes)).geoid.unwrap();
    assert_eq!((grid.latitudes_deg.step, grid.longitudes_deg.first, grid.longitudes_deg.count), (0.5, 10.0, 3));
    assert_eq!(format!("{:?}", grid.undulation_m), "[40.0, 41.0, 42.0, 43.0, NaN, 45.0]");
    assert_eq!(refusal(&bytes[..50]).code, "file-damaged");
}

#[test]
fn a_number_cut_in_two_is_never_taken() {
    let cuts = [
        ("orbits.sp3", "-7.5"),
        ("clocks-2.clk", "-0.750000000000E-0"),
        ("biases.bia", "-0.9"),
        ("lanes.fcb", "-0.15"),
        ("narrow-lanes.upd", "0.5"),
        ("pole.erp", "232"),
    ];
    for (name, end) in cuts {
        let text = sample(name);
        let cut = &text[..text.rfind(end).unwrap() + end.len()];
        let whole_lines = &cut[..=cut.rfind('\n').unwrap()];
        assert_eq!(format!("{:?}", read(cut).products), format!("{:?}", read(whole_lines).products), "{name}");
        assert_eq!(warnings(&read(cut)), ["file-cut-off"], "{name}");
    }
}

#[test]
fn a_glonass_record_gives_its_channel_in_versions_2_and_3() {
    let numbers = |last: f64| [1.0, 2.0, 3.0, last].map(|value: f64| format!("{value:19.11E}")).concat();
    for (kind, opening, indent, number) in [
        ("     2.11           G: GLONASS NAV DATA", " 2 16  2 13  0 15  0.0", "   ", 252.0),
        ("     3.04           N: GNSS NAV DATA    R", "R02 2016 02 13 00 15 00", "    ", -4.0),
    ] {
        let mut text = format!("{kind:60}RINEX VERSION / TYPE\n{:60}END OF HEADER\n", "");
        text += &format!("{opening}{}\n", &numbers(0.0)[19..]);
        text.extend([0.0, number, 0.0].map(|last| format!("{indent}{}\n", numbers(last))));
        let mut intake = crate::Intake::default();
        intake.add("glonass.nav", text.as_bytes()).unwrap();
        let (satellite, time, channel) = intake.finish().products.navigation[0].channels[0];
        assert_eq!(format!("{satellite} {time} {channel}"), "R02 2016-02-13T00:15:17 -4");
    }
}
