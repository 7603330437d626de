use super::*;

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|character| character as u8).collect()
}

#[test]
fn every_format_reads_the_same_resaved() {
    for (name, text) in samples() {
        let marked = format!("\u{feff}{text}");
        let mut forms: Vec<(&str, Vec<u8>)> = vec![
            ("CRLF", text.replace('\n', "\r\n").into()),
            ("CR", text.replace('\n', "\r").into()),
            ("CRLF converted twice", text.replace('\n', "\r\r\n").into()),
            ("byte-order mark", marked.clone().into()),
            ("UTF-16 LE", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
            ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
            ("UTF-16 unmarked", utf16(&text, u16::to_le_bytes)),
            ("padded", text.lines().map(|line| format!("{line:<132}\n")).collect::<String>().into()),
            ("blank lines around", format!("\n\n{text}\n \n").into()),
            ("no last line end", text.trim_end().into()),
            ("Ctrl-Z", format!("{text}\x1a").into()),
        ];
        // In compact files and RINEX 2 observations a blank line is a record.
        if !name.ends_with(".crx") && name != "observations-2.rnx" {
            forms.push(("double spaced", text.replace('\n', "\n\n").into()));
        }
        for (form, bytes) in forms {
            println!("{name}, {form}");
            assert_eq!(format!("{:?}", content(bytes)), format!("{:?}", content(&text)), "{name}, {form}");
        }
    }
}

#[test]
fn blank_lines_between_epochs_are_passed_over() {
    for (name, epoch_start) in [("observations-2.rnx", "\n 24  2  4"), ("observations-3.crx", "\n                   3")]
    {
        let text = sample(name);
        assert_eq!(station(edit(&text, epoch_start, &format!("\n{epoch_start}"))), station(text));
    }
}

#[test]
fn accents_in_header_fields_shift_nothing() {
    let text = with_header(&rinex3(), "Borówiec Süd", "MARKER NAME");
    let by_characters = with_header(&text, &format!("{:20}TRM59800.00     SCIS", "Nº 1 ÄÖÜäöü"), "ANT # / TYPE");
    let by_bytes = edit(&by_characters, "äöü       ", "äöü");
    for bytes in
        [latin1(&by_characters), utf16(&by_characters, u16::to_le_bytes), by_characters.into(), by_bytes.into()]
    {
        let (found, clean) = (station(bytes), station(rinex3()));
        assert_eq!(found.marker_name, "Borówiec Süd");
        assert_eq!((found.setups, found.epochs), (clean.setups, clean.epochs));
    }
    let biases = sample("biases.bia");
    assert_eq!(content(latin1(&edit(&biases, "Made-up", "Jäggi"))), content(biases));
}

#[test]
fn control_characters_never_leave_a_file() {
    let mut intake = Intake::default();
    intake.add("a\x1b[2J\n.rnx", with_header(&rinex3(), "<b>\x1b[31m\x07X", "MARKER NAME").as_bytes()).unwrap();
    let inputs = intake.finish();
    assert_eq!((&*inputs.files[0].name, &*inputs.stations[0].marker_name), ("a [2J .rnx", "<b> [31m X"));
}
