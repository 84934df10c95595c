//! Every input format, in the encodings and with the line ends in which people save it.

use crate::{Folder, LANGUAGES, MODEL};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// Runs `arguments` with `file` saved in each way. The answer is the same, or the message names the cause.
#[track_caller]
fn check(folder: &Folder, file: &str, arguments: &str) {
    let (text, expected) = (folder.read(file), folder.run(arguments));
    assert_eq!(expected.status, 0, "{expected:#?}");
    for text in [text.clone(), text.replace('\n', "\r\n"), text.replace('\n', "\r"), text.trim_end().to_owned()] {
        let marked = format!("\u{feff}{text}");
        let legacy = text.chars().map(|character| u8::try_from(character).unwrap()).collect();
        let wide = [u16::to_le_bytes, u16::to_be_bytes].map(|bytes| utf16(&marked, bytes));
        for bytes in [text.into_bytes(), marked.into_bytes(), legacy].into_iter().chain(wide) {
            folder.write(file, &bytes);
            assert_eq!(folder.run(arguments), expected, "{}", bytes.escape_ascii());
        }
    }
    let utf32 = "\u{feff}".chars().chain(text.chars()).flat_map(|it| u32::from(it).to_le_bytes()).collect();
    for (bytes, cause) in [(utf16(&text, u16::to_le_bytes), "UTF-16 without a byte-order mark"), (utf32, "UTF-32")] {
        folder.write(file, bytes);
        let run = folder.run(arguments);
        assert!(run.status != 0 && run.err.contains(cause), "{run:#?}");
    }
    folder.write(file, text);
}

#[test]
fn programs() {
    for language in LANGUAGES {
        let (folder, arguments) = (language.folder(), format!("{} {}", language.command, language.file));
        folder.run(&arguments).answers(language.answer);
        check(&folder, language.file, &arguments);
    }
}

#[test]
fn transition_systems() {
    let folder = Folder::with(&[("m.aut", MODEL), ("a.mcl", "< \"thé !1\" . pay > true")]);
    folder.run("m.aut a.mcl --trace").answers("TRUE\nthé !1\npay");
    check(&folder, "m.aut", "m.aut a.mcl --trace");
}

#[test]
fn included_files() {
    let folder = Folder::with(&[
        ("a.mona", "include \"b.inc\"; x = 3;"),
        ("b.inc", "# où\nvar1 x;\n"),
        ("a.mcl", "library b.mcl end_library FIRST ()"),
        ("b.mcl", "macro FIRST () =\n< \"thé !1\" > true\nend_macro\n"),
    ]);
    check(&folder, "b.inc", "-q a.mona");
    check(&folder, "b.mcl", "m.aut a.mcl");
}

#[test]
fn automaton_files() {
    for (mode, file) in [("ws1s", "s.dfa"), ("ws2s", "s.gta")] {
        let folder = Folder::with(&[
            ("out.mona", &format!("{mode}; var2 P, Q; execute export(\"{file}\", P sub Q); true;")),
            ("in.mona", &format!("{mode}; var2 A, B; import(\"{file}\", P -> A, Q -> B) <=> A sub B;")),
        ]);
        folder.run("-q out.mona").answers("valid");
        check(&folder, file, "-q in.mona --expect valid");
        check(&folder, file, &format!("draw {file}"));
    }
}
