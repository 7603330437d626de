use super::*;

fn read_all(files: &[&str]) -> Inputs {
    let mut intake = Intake::default();
    for (index, text) in files.iter().enumerate() {
        intake.add(&format!("file {index}"), text.as_bytes()).unwrap();
    }
    intake.finish()
}

fn part(indices: &[usize]) -> String {
    let (header, epochs) = split_epochs(&rinex3());
    indices.iter().fold(header, |text, &index| text + &epochs[index])
}

#[test]
fn parts_in_any_order_with_overlaps_give_the_whole() {
    let short_name = with_header(&part(&[4, 5]), "test", "MARKER NAME");
    for files in
        [[&short_name, &part(&[0, 1]), &part(&[2, 3])], [&part(&[2, 3, 4, 5]), &part(&[0, 1, 2, 3]), &rinex3()]]
    {
        let (inputs, whole) = (read_all(&files.map(String::as_str)), station(rinex3()));
        assert_eq!((inputs.stations.len(), warnings(&inputs)), (1, vec![]));
        assert_eq!(Observations { files: whole.files.clone(), ..inputs.stations[0].clone() }, whole);
    }
}

#[test]
fn repeated_and_unordered_epochs_of_one_file_are_taken_once() {
    let text = part(&[0, 1, 1, 2, 4, 3, 5, 5]);
    for bytes in [filtered("rnx2crx", &[], &text), text.into()] {
        assert_eq!(station(&bytes), station(rinex3()));
        assert!(read(bytes).notices.iter().any(|notice| notice.message.contains("2 repeated epochs")));
    }
}

#[test]
fn files_joined_end_to_end_are_read_whole() {
    let parts = [part(&[0, 1, 2]), part(&[3, 4, 5])];
    assert_eq!(station(parts.concat()), station(rinex3()));
    assert_eq!(station(parts.map(|text| gzip(filtered("rnx2crx", &[], text))).concat()), station(rinex3()));
}

#[test]
fn a_file_for_each_system_gives_the_mixed_one() {
    let whole = station(rinex3());
    let [galileo, others] = [true, false].map(|is_galileo| {
        let mut part = whole.clone();
        let keep = |found: &Measurement| (found.satellite.system.letter() == 'E') == is_galileo;
        part.epochs.iter_mut().for_each(|epoch| epoch.measurements.retain(keep));
        crate::formats::rinex_obs::write(&part, &[])
    });
    assert_eq!(read_all(&[&others, &galileo]).stations[0].epochs, whole.epochs);
}

#[test]
fn two_markers_stay_apart() {
    for names in [["POINT1", "POINT2"], ["WTZR00DEU", "WTZZ00DEU"], ["TEST00POL", "TEST01POL"]] {
        let [first, second] = [0, 1].map(|index| with_header(&part(&[index]), names[index], "MARKER NAME"));
        let stations = read_all(&[&second, &first]).stations;
        assert_eq!(stations.iter().map(|station| &station.marker_name).collect::<Vec<_>>(), names);
    }
}

#[test]
fn two_receivers_under_one_name_stay_apart() {
    let inputs = read_all(&[&rinex3(), &edit(&rinex3(), ".125", ".625")]);
    assert_eq!(
        inputs.stations.iter().map(|station| &station.marker_name).collect::<Vec<_>>(),
        ["TEST00POL", "TEST00POL (2)"]
    );
    assert_eq!(warnings(&inputs), ["markers-kept-apart"]);
}

#[test]
fn a_doubtful_join_is_never_silent() {
    let [first, second] = [part(&[0, 1]), part(&[2, 3])];
    let unnamed = |text| with_header(text, "", "MARKER NAME");
    let pairs = [
        [first.clone(), edit(&second, "3738358.0000", "3739358.0000")],
        [first.clone(), edit(&second, "12205M002", "12205M003")],
        [unnamed(&first), unnamed(&second)],
    ];
    for [first, second] in pairs {
        assert_eq!(warnings(&read_all(&[&first, &second])), ["markers-joined"]);
    }
}

#[test]
fn a_product_given_twice_counts_once() {
    let inputs = read_all(&[&sample("orbits.sp3"), &sample("orbits.sp3")]);
    assert_eq!((inputs.files.len(), inputs.products.orbits.len()), (2, 1));
}
