//! Reading and writing `.aut`.

use std::io::Write;

use elgot_budget::{Budget, Limits};
use elgot_lts::{Lts, ReadOptions, read, write_aut};
use elgot_source::{Diagnostic, Error};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

type Row = (u32, String, u32);

fn read_in_chunks(bytes: &[u8], chunk_size: usize, threads: usize) -> Result<(Lts, Vec<String>), String> {
    let budget = Budget::new(Limits { threads: Some(threads), ..Limits::default() });
    match read("m.aut", bytes, ReadOptions { chunk_size, ..ReadOptions::default() }, &budget) {
        Ok((system, warnings)) => Ok((system, warnings.iter().map(ToString::to_string).collect())),
        Err(Error::Input(error)) => Err(error.to_string()),
        Err(Error::Limit(cause, _)) => panic!("{cause}"),
    }
}

fn rows(system: &Lts) -> Vec<Row> {
    let mut rows: Vec<_> = system.transitions().map(|step| (step.source, step.label.into(), step.target)).collect();
    rows.sort_by_key(|row| row.0);
    rows
}

fn rows_of(bytes: &[u8]) -> Vec<Row> {
    rows(&read_in_chunks(bytes, 1 << 16, 1).unwrap().0)
}

#[test]
fn any_layout_chunk_size_and_number_of_threads_gives_the_transitions() {
    let labels =
        ["a", "b", "abc", "axc", "PUT !1", "PUT !2", "a, \"b\", 1)", "é !\"x\"", "a label of many, many bytes"];
    for seed in 0..300 {
        let random = &mut SmallRng::seed_from_u64(seed);
        let greatest = *[3, 40, 10_000_000, 200_000_000, u32::MAX].choose(random).unwrap();
        let state = |random: &mut SmallRng| random.random_range(0..=greatest) >> random.random_range(0..3);
        let row = |random: &mut SmallRng| (state(random), labels.choose(random).unwrap().to_string(), state(random));
        let mut expected: Vec<Row> = (0..random.random_range(0..60)).map(|_| row(random)).collect();
        if seed % 2 == 0 {
            expected.sort();
        }
        let (initial, end) = (state(random), *["\n", "\r\n", "\r", " \n\n"].choose(random).unwrap());
        let mut text = format!("{end}des({initial},{} , 4294967296)", expected.len());
        for (source, label, target) in &expected {
            let (blank, quote) = (["", " ", "\t "].choose(random).unwrap(), ["", "\""].choose(random).unwrap());
            text += &format!("{end}{blank}({blank}{source},{blank}{quote}{label}{quote}{blank},{target}{blank})");
        }
        expected.sort_by_key(|row| row.0);
        let (system, warnings) =
            read_in_chunks(text.as_bytes(), random.random_range(1..200), seed as usize % 4).unwrap();
        assert_eq!((rows(&system), system.number(system.initial()), warnings), (expected, initial, vec![]), "{seed}");
        let mut written = Vec::new();
        write_aut(&system.part(|_| true), &mut written).unwrap();
        assert_eq!(rows_of(&written), rows(&system), "seed {seed}");
    }
}

#[test]
fn encodings_and_compression_are_undone() {
    let (head, tail) = ("des (0, 2, 2)\n(0, \"café\", 1)\n", "(1, b, 0)\n");
    let text = format!("{head}{tail}");
    let gzip = |text: &str| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    let zstd = |text: &str| compress_to_vec(text.as_bytes(), CompressionLevel::Fastest);
    let marked = format!("\u{feff}{text}");
    let saved = [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|letter| letter as u8).collect(),
        [gzip(head), gzip(tail)].concat(),
        [b"\x50\x2a\x4d\x18\x01\0\0\0x".to_vec(), zstd(head), zstd(tail)].concat(),
    ];
    for bytes in saved {
        assert_eq!(rows_of(&bytes), [(0, "café".into(), 1), (1, "b".into(), 0)]);
    }
    for whole in [gzip(&text), zstd(&text)] {
        assert!(read_in_chunks(&whole[..whole.len() - 6], 64, 1).unwrap_err().contains("cut off"));
    }
}

#[test]
fn a_file_is_read_as_the_one_decoder_gives_it() {
    let utf16 = |units: &[u16]| {
        [u16::to_le_bytes, u16::to_be_bytes].map(|bytes| units.iter().copied().flat_map(bytes).collect::<Vec<u8>>())
    };
    let labels: [&[u8]; 7] = [b"", b"a\0b", b"\xe9\x80", "é😀".as_bytes(), b"\xff\xfe", b"\xef\xbb\xbfa", b"\xf0\x9f"];
    let mut files = vec![b"\xff\xfe\0\0d\0\0\0".to_vec(), b"\0\0\xfe\xff\0\0\0d".to_vec(), b"\xff\xfe".to_vec()];
    let mut texts = vec!["des (0,2,2)\r\n(0,😀,1)\r\r\n\n(1,é😀,x)".as_bytes().to_vec()];
    for label in labels {
        texts.push([b"des (0,2,2)\r\n(0,\"", label, "\",1)\r(1,é,0)\r\n".as_bytes()].concat());
        // The message for this fault shows the line, and counts its characters.
        texts.push([b"des (0,1,2)\n(0,\"", label, b"\",x)"].concat());
    }
    for bytes in texts {
        if let Ok(text) = std::str::from_utf8(&bytes) {
            files.extend(utf16(&Vec::from_iter(format!("\u{feff}{text}").encode_utf16())));
        }
        files.extend([[b"\xef\xbb\xbf", &bytes[..]].concat(), bytes]);
    }
    let start = Vec::from_iter("\u{feff}des (0,1,2)\n(0,a,1)\n".encode_utf16());
    files.extend([0xd800, 0xdc00].into_iter().flat_map(|lone| utf16(&[&start[..], &[lone]].concat())));
    files.extend(utf16(&start).map(|bytes| [&bytes[..], b"\n"].concat()));
    for file in files {
        let outcome = |bytes: &[u8], chunk_size| match read(
            "m.aut",
            bytes,
            ReadOptions { chunk_size, ..ReadOptions::default() },
            &Budget::default(),
        ) {
            Ok((system, _)) => Ok(rows(&system)),
            Err(Error::Input(error)) => Err(error),
            Err(Error::Limit(cause, _)) => panic!("{cause}"),
        };
        let expected = elgot_source::decode_slice("m.aut", &file).and_then(|text| outcome(text.as_bytes(), 1000));
        for chunk_size in [1, 2, 3, 5, 1000] {
            // A later block of UTF-16 that starts with NUL looks like UTF-32, so only the refusal is compared.
            let refusal =
                |error: Diagnostic| if chunk_size < 1000 && error.labels.is_empty() { None } else { Some(error) };
            let found = outcome(&file, chunk_size);
            assert_eq!(found.map_err(refusal), expected.clone().map_err(refusal), "{}", file.escape_ascii());
        }
    }
}

#[test]
fn the_first_fault_is_reported_with_its_place() {
    let cases = [
        ("", "'m.aut' is empty"),
        ("(0,a,1)", "m.aut:1:1: expected the header"),
        ("des (0,99999999999999999999,2)", "m.aut:1:8: a count may be at most"),
        ("des (0 1/2 1,1,2)", "m.aut:1:8: probability distributions"),
        ("des (0,1,2)\n(0,a,1 1/2 0)", "m.aut:2:8: probability distributions"),
        ("des (0,1,2)\r\n\r\n(0,a,1)\r\n(0,\"a,1)\r\n(", "m.aut:4:5: expected '\"'"),
        ("des (0,1,2)\n(0,a,4294967296)", "m.aut:2:15: a state number may be at most"),
        ("des (0,1,2)\n(0,a,-1)", "m.aut:2:6: expected ','"),
        ("des (0,1,2)\n(0,,1)", "m.aut:2:4: expected a label"),
        ("des (0,2,2)\n(0,a,1)\n(1,a,", "m.aut:3:5: expected ')'"),
        ("des (0,2,2)\n(0,a,1)", "m.aut:1:1: the header announces 2 transitions, but the file has 1"),
        ("d\0e\0s\0", "cannot read 'm.aut': it holds NUL bytes"),
    ];
    for (text, expected) in cases {
        for chunk_size in 1..20 {
            let error = read_in_chunks(text.as_bytes(), chunk_size, 3).unwrap_err();
            assert!(error.starts_with(expected), "{text:?}: {error}");
        }
    }
}

#[test]
fn a_header_that_says_too_little_is_only_warned_of() {
    let (system, warnings) = read_in_chunks(b"des (0,1,1)\n(0,a,7)\n(7,b,0)", 64, 1).unwrap();
    assert_eq!((system.edges().len(), warnings.len()), (2, 2));
}

#[test]
fn relabelling_merges_labels() {
    let (mut system, _) = read_in_chunks(b"des (0,3,2)\n(0,a,1)\n(0,b,1)\n(1,c,0)", 64, 1).unwrap();
    system.relabel(|label| Ok::<_, ()>((label.text() == "b").then(|| "a".into()))).unwrap();
    assert_eq!(rows(&system), [(0, "a".into(), 1), (0, "a".into(), 1), (1, "c".into(), 0)]);
    assert_eq!(system.labels().len(), 2);
}
