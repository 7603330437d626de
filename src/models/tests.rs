//! Attitude, weather and broadcast models against real products and published descriptions.

use std::f64::consts::TAU;
use std::fs::File;

use super::*;
use crate::formats::records::{Antenna, ProductFiles};
use crate::gnss::{EARTH_GM_M3_S2, EARTH_ROTATION_RAD_S, Geodetic, GpsTime, LookAngles, System, Vec3};
use crate::intake::Intake;
use crate::products::{Attitudes, Broadcast, IonosphereMaps, broadcast_state};
use crate::test_data::{field_data, real_data};

const GALILEO_M: f64 = 29_600e3;
const GPS_M: f64 = 26_560e3;

fn read(names: &[&str]) -> Option<ProductFiles> {
    let mut intake = Intake::default();
    for name in names {
        intake.add(name, File::open(real_data(name)?).unwrap()).unwrap();
    }
    Some(intake.finish().products)
}

/// That day has nominal steering and Block IIF shadow crossings, but no Galileo satellite at a low β. QZS-1 is
/// just under the β at which it changes mode on command, and CODE has it still steering.
#[test]
fn attitude_agrees_with_codes_orbex_file() {
    let Some(files) = read(&["formats/COM21684.EPH", "formats/COM21684.OBX", "formats/antennas.atx.gz"]) else {
        return;
    };
    let published = Attitudes::new(files.attitudes);
    let mut compared = 0;
    for (&satellite, orbit) in &files.orbits[0].satellites {
        let is_ours = |a: &&Antenna| a.satellite == Some(satellite) && a.valid.contains(orbit[0].time);
        let block = files.antennas[0].antennas.iter().find(is_ours);
        let unlisted = if satellite.to_string() == "J01" { YawLaw::Qzss1 } else { YawLaw::of_system(satellite.system) };
        let law = block.map_or(unlisted, |block| YawLaw::of_block(&block.model));
        for samples in orbit[2..].chunks_exact(3) {
            let time = samples[1].time;
            let positions = [0, 1, 2].map(|index| samples[index].position_m);
            let ([Some(before), Some(now), Some(after)], Some([x, y, _])) =
                (positions, published.axes(satellite, time))
            else {
                continue;
            };
            let under = |law| attitude(law, &now, &((after - before) / 600.0), &SunMoon::at(time).sun_m);
            let may_not_have_switched = law == YawLaw::Qzss1 && under(law).uncertain;
            let axes = under(if may_not_have_switched { YawLaw::Nominal } else { law }).axes;
            let misfit_deg = axes.x.angle(&x).max(axes.y.angle(&y)).to_degrees();
            // GLONASS turns by a degree in four seconds.
            let limit_deg = if satellite.system == System::Glonass { 1.0 } else { 0.5 };
            assert!(misfit_deg < limit_deg, "{satellite} at {time}");
            compared += 1;
        }
    }
    assert!(compared > 8_000, "{compared}");
}

fn orbit_rate_deg_s(radius_m: f64) -> f64 {
    (EARTH_GM_M3_S2 / radius_m.powi(3)).sqrt().to_degrees()
}

/// The yaw in degrees and whether it is uncertain, so many degrees after noon on a circular polar orbit.
fn yaw(law: YawLaw, radius_m: f64, beta_deg: f64, angle_deg: f64) -> (f64, bool) {
    let ((sin, cos), beta_rad) = (angle_deg.to_radians().sin_cos(), beta_deg.to_radians());
    let (radial, along, normal) = (Vec3::new(cos, 0.0, sin), Vec3::new(-sin, 0.0, cos), -Vec3::y());
    let velocity = along * orbit_rate_deg_s(radius_m).to_radians() - Vec3::z().cross(&radial) * EARTH_ROTATION_RAD_S;
    let sun_m = (Vec3::x() * beta_rad.cos() + normal * beta_rad.sin()) * 1e15;
    let Attitude { axes, uncertain } = attitude(law, &(radial * radius_m), &(velocity * radius_m), &sun_m);
    ((-axes.x.dot(&normal)).atan2(axes.x.dot(&along)).to_degrees(), uncertain)
}

/// The laws as the Galileo satellite metadata states them, with the yaw on entry carried through the turn.
#[test]
fn galileo_turns_follow_the_metadata() {
    for (beta_deg, centre_deg) in [(1.0_f64, 0.0_f64), (-1.5, 0.0), (1.9, 180.0), (-0.2, 180.0)] {
        let sun_at = |angle_deg: f64| {
            (-beta_deg.to_radians().cos() * (centre_deg + angle_deg).to_radians().sin(), -beta_deg.to_radians().sin())
        };
        let entry_deg = sun_at(-10.0).1.atan2(sun_at(-10.0).0).to_degrees();
        for angle_deg in (-9..=9).map(f64::from) {
            let (side, elapsed_s) = (entry_deg.signum(), (angle_deg + 10.0) / orbit_rate_deg_s(GALILEO_M));
            let foc = 90.0 * side + (entry_deg - 90.0 * side) * (TAU * elapsed_s / 5656.0).cos();
            let ((x, y), limit) = (sun_at(angle_deg), side * 2_f64.to_radians().sin());
            let wave = (TAU / 2.0 * x.abs() / 15_f64.to_radians().sin()).cos();
            let iov = ((limit + y) / 2.0 + (limit - y) / 2.0 * wave).atan2(x).to_degrees();
            for (law, expected_deg) in [(YawLaw::GalileoFoc, foc), (YawLaw::GalileoIov, iov)] {
                let (yaw_deg, uncertain) = yaw(law, GALILEO_M, beta_deg, centre_deg + angle_deg);
                assert!((yaw_deg - expected_deg).abs() < 1e-3, "{law:?}, β {beta_deg}, at {angle_deg}");
                assert_eq!(uncertain, beta_deg.abs() < 0.7);
            }
        }
    }
}

#[test]
fn no_law_jumps_or_turns_faster_than_its_satellite_can() {
    use YawLaw::*;
    let laws = [
        (GalileoIov, GALILEO_M, 0.21),
        (GalileoFoc, GALILEO_M, 0.11),
        (GpsIir, GPS_M, 0.2),
        (GpsIif, GPS_M, 0.11),
        (BeiDou3Cast, 27_906e3, 0.19),
        (BeiDou3Cast, 42_164e3, 0.1),
        (BeiDou3Secm, 27_906e3, 0.15),
        (Qzss2, 42_164e3, 0.055),
        (GlonassM, 25_508e3, 0.25),
    ];
    for (law, radius_m, limit_deg_s) in laws {
        for beta_deg in [0.01, -0.8, 2.0, -3.5, 4.5, 12.0] {
            let yaws: Vec<_> = (0..=1440).map(|step| yaw(law, radius_m, beta_deg, f64::from(step) / 4.0).0).collect();
            let largest_deg = yaws.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max);
            let rate_deg_s = largest_deg * 4.0 * orbit_rate_deg_s(radius_m);
            assert!(rate_deg_s < limit_deg_s * 1.001, "{law:?} at β {beta_deg}: {rate_deg_s}°/s");
            assert!(!yaw(law, radius_m, beta_deg, 90.0).1);
        }
    }
}

/// The two grids come from the same weather model, so each with its own mapping function gives the same delays.
#[test]
fn gpt3_gives_the_slant_delays_of_gpt2w() {
    let (Some(older), Some(path)) = (read(&["formats/gpt2_5w.grd"]), field_data("formats/gpt3_5.grd.gz")) else {
        return;
    };
    let mut intake = Intake::default();
    intake.add("gpt3_5.grd.gz", File::open(path).unwrap()).unwrap();
    assert_eq!(intake.summary().files[0].format, "GPT3, gzip");
    let grids = [older.weather_grid.unwrap(), intake.finish().products.weather_grid.unwrap()];
    let mut differences_m = vec![];
    for (latitude, longitude) in
        (-60..=70).step_by(10).flat_map(|row| (-180..180).step_by(40).map(move |column| (row, column)))
    {
        for time in [0.0, 91.0, 182.0, 273.0].map(|days| GpsTime::from_mjd(60_310.0 + days)) {
            let place = Geodetic::from_degrees(latitude.into(), longitude.into(), 100.0);
            let [gpt2w_m, gpt3_m] = grids.each_ref().map(|grid| {
                let troposphere = Troposphere::new(time, &place, Some(grid));
                let mapping = troposphere.mapping(7_f64.to_radians());
                troposphere.zenith_dry_m * mapping.dry + troposphere.zenith_wet_m * mapping.wet
            });
            differences_m.push(gpt3_m - gpt2w_m);
        }
    }
    let rms_m = (differences_m.iter().map(|m| m * m).sum::<f64>() / differences_m.len() as f64).sqrt();
    assert!(rms_m < 0.003, "{rms_m}");
}

/// The Vienna test case of the IERS routine GPT2, whose pressure and mapping coefficients GPT2w took over.
#[test]
fn the_weather_grid_matches_the_iers_test_case_and_the_climatology() {
    let Some(files) = read(&["formats/gpt2_5w.grd"]) else { return };
    let (grid, time) = (files.weather_grid.unwrap(), GpsTime::from_mjd(56_141.0));
    let (weather, [a_dry, a_wet]) = climate::gpt2w(time, &Geodetic::from_degrees(48.2, 16.37, 156.0), &grid).unwrap();
    assert!((weather.pressure_hpa - 1002.56).abs() < 0.02, "{weather:?}");
    assert!((a_dry - 0.001_264_7).abs() < 1e-7 && (a_wet - 0.000_572_6).abs() < 1e-7);
    // Two independent models of the same air.
    for [latitude, longitude, height] in
        [[48.2, 16.37, 156.0], [-33.9, 151.2, 50.0], [40.0, -105.0, 1600.0], [89.0, -1.0, 0.0]]
    {
        let place = Geodetic::from_degrees(latitude, longitude, height);
        let [gridded, tabled] = [Some(&grid), None].map(|grid| Troposphere::new(time, &place, grid));
        assert!((gridded.zenith_dry_m - tabled.zenith_dry_m).abs() < 0.03, "{gridded:?} {tabled:?}");
        assert!((gridded.zenith_wet_m - tabled.zenith_wet_m).abs() < 0.06, "{gridded:?} {tabled:?}");
        let [gridded, tabled] = [gridded, tabled].map(|model| model.mapping(7_f64.to_radians()));
        assert!((gridded.dry - tabled.dry).abs() < 0.01 && (gridded.wet - tabled.wet).abs() < 0.03);
    }
}

#[test]
fn broadcast_orbits_lie_within_metres_of_precise_ones() {
    let names =
        ["esbc-2020-177/ESBC00DNK_R_20201770000_01D_MN.rnx.gz", "formats/COD0MGXFIN_20201770000_01D_05M_ORB.SP3"];
    let Some(files) = read(&names) else { return };
    let broadcast = Broadcast::new(files.navigation);
    for system in System::FIXABLE {
        let mut errors_m = vec![];
        for (&satellite, orbit) in files.orbits[0].satellites.iter().filter(|(satellite, _)| satellite.system == system)
        {
            for sample in orbit.iter().step_by(7) {
                let Some(ephemeris) = broadcast.ephemeris(satellite, sample.time) else { continue };
                let (position_m, _, clock_s) = broadcast_state(ephemeris, sample.time);
                errors_m.extend(sample.position_m.map(|precise_m| (precise_m - position_m).norm()));
                assert!(sample.clock_s.is_none_or(|precise_s| (precise_s - clock_s).abs() < 2e-7), "{satellite}");
            }
        }
        errors_m.sort_by(f64::total_cmp);
        // This includes the antenna's offset from the centre of mass, which is 3 m on QZSS.
        assert!(errors_m[errors_m.len() * 9 / 10] < 6.0, "{system}: {errors_m:?}");
    }
    // The model's night-time floor is 5 ns at the zenith.
    let zenith = LookAngles { azimuth_rad: 0.0, elevation_rad: TAU / 4.0 };
    let at = |time: &str| broadcast.klobuchar_m(time.parse().unwrap(), &Geodetic::default(), zenith).unwrap();
    assert!((at("2020-06-25T02:00").nanoseconds() - 5.0).abs() < 0.01 && at("2020-06-25T14:00").nanoseconds() > 8.0);
}

#[test]
fn the_ionosphere_overhead_is_the_maps_value_and_grows_towards_the_horizon() {
    let Some(files) = read(&["formats/COD0OPSFIN_20240350000_01D_01H_GIM.INX"]) else { return };
    // Row 15 and column 39 are 50° N, 15° E.
    let (time, tecu) = (files.ionosphere[0].maps[12].time, files.ionosphere[0].maps[12].vertical_tecu[15 * 73 + 39]);
    let (maps, place) = (IonosphereMaps::new(files.ionosphere), Geodetic::from_degrees(50.0, 15.0, 0.0));
    let slant = |time, azimuth_deg: f64, elevation_deg: f64| {
        let look = LookAngles { azimuth_rad: azimuth_deg.to_radians(), elevation_rad: elevation_deg.to_radians() };
        maps.slant_l1(time, &place, look).map(|(delay, _)| delay.0 / (0.162_37 * f64::from(tecu)))
    };
    assert!((slant(time, 0.0, 90.0).unwrap() - 1.0).abs() < 1e-4);
    assert!((2.2..2.9).contains(&slant(time, 90.0, 10.0).unwrap()));
    assert!(slant(time, 180.0, 10.0) > slant(time, 0.0, 10.0));
    assert_eq!(slant(time + 86_400.0, 0.0, 90.0), None);
}

#[test]
fn glonass_turns_at_the_edge_of_the_shadow_and_then_holds_its_yaw() {
    let at = |law, angle_deg: f64| yaw(law, 25_508e3, 2.0, 180.0 + angle_deg).0;
    assert!(
        [-5.0, 0.0, 10.0].iter().all(|&angle| (at(YawLaw::GlonassM, angle) - at(YawLaw::Nominal, 14.06)).abs() < 0.1)
    );
    assert_eq!(at(YawLaw::GlonassM, -15.0), at(YawLaw::Nominal, -15.0));
}
