use super::*;

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|character| character as u8).collect()
}

/// As a converter writes numbers under a European locale. Names keep their points.
fn with_decimal_commas(text: &str) -> String {
    let is_number = |word: &str| word.trim_end().chars().all(|character| "0123456789.+-EDe".contains(character));
    text.split_inclusive([' ', '\n'])
        .map(|word| if is_number(word) { word.replace('.', ",") } else { word.into() })
        .collect()
}

#[test]
fn every_format_reads_the_same_resaved() {
    for (name, text) in samples() {
        let marked = format!("\u{feff}{text}");
        let forms: Vec<(&str, Vec<u8>)> = vec![
            ("decimal commas", with_decimal_commas(&text).into()),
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
            ("double spaced", text.replace('\n', "\n\n").into()),
            ("double spaced with CRLF", text.replace('\n', "\r\n\r\n").into()),
            ("no-break spaces", text.replace(' ', "\u{a0}").into()),
            ("Ctrl-Z", format!("{text}\x1a").into()),
        ];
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

#[test]
fn epoch_lines_are_read_in_any_columns() {
    let shifts = [
        ("0000000  0", "0000000 0"),
        ("0000000  0", "000000 0"),
        ("0000000  0", "0000000   0"),
        (".0000000  0", ".00  0"),
    ];
    for (from, to) in shifts {
        for text in [rinex3(), sample("observations-2.rnx")] {
            assert_eq!(station(edit(&text, from, to)), station(&text), "{to}");
        }
    }
    for (from, to) in [("> 2024 02 04", ">2024 2 4"), ("  0  5\n", "  0 5\n"), ("  0  5\n", "  0   5\n")] {
        assert_eq!(station(edit(&rinex3(), from, to)), station(rinex3()), "{to}");
    }
}

#[test]
fn rinex_2_keeps_its_last_epoch_when_the_closing_blank_lines_are_trimmed() {
    let text = sample("observations-2.rnx");
    let (header, _) = text.split_once(" 24  2  4").unwrap();
    let epoch = format!("{header} 24  2  4  0  0  0.0000000  0  1G05\n  20500000.125 7 100500001.125 7\n");
    assert_eq!(station(&epoch), station(format!("{epoch}\n")));
}
