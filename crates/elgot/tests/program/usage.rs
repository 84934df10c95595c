//! Arguments, exit statuses and JSON.

use crate::{Folder, LANGUAGES, Language, Run};

#[test]
fn a_file_says_its_language_and_options_stand_anywhere() {
    for language @ Language { command, file, .. } in LANGUAGES {
        let (folder, (name, rest)) = (language.folder(), command.split_once(' ').unwrap_or((command, "")));
        let expected = folder.run(&format!("{command} {file} --json"));
        assert!(expected.status == 0 && expected.json().is_object(), "{expected:?}");
        for arguments in [
            format!("{rest} {file} --json"),
            format!("--json --threads 1 {rest} {file}"),
            format!("--timeout 100 --json {name} --memory 1G {rest} {file}"),
        ] {
            assert_eq!(folder.run(&arguments), expected, "{arguments}");
        }
    }
}

#[test]
fn the_value_of_an_option_is_no_command_and_no_file() {
    let folder = Folder::with(&[("a.lisa", "true;"), ("a.mcl", "< \"a.tp\" > true")]);
    folder.run("--emit mona a.lisa").answers("ws2s");
    folder.run("--emit mona lisa a.lisa").answers("ws2s");
    folder.run("--from lisa draw a.lisa").answers("digraph");
    folder.run("--hide help --rename t.* a.tp m.aut a.mcl").answers("TRUE");
}

#[test]
fn a_file_of_no_language_is_wrong_usage() {
    let folder = Folder::with(&[("notes", "")]);
    for file in ["a.txt", "notes", "-"] {
        folder.run(file).fails(2, &format!("cannot tell the language of '{file}'"));
    }
    folder.run("toupe").fails(2, "'toupie'");
    folder.run("").fails(2, "Usage: elgot [OPTIONS] FILE");
}

#[test]
fn an_error_in_the_input_has_its_place() {
    for language @ Language { command, file, text, .. } in LANGUAGES {
        let folder = Folder::with(&[(file, &text.replacen('\n', "\n@", 1))]);
        folder.run(&format!("{command} {file}")).fails(language.status(1), &format!("{file}:2:"));
        let error = &folder.run(&format!("{command} {file} --json")).json()["error"];
        assert!(error["kind"] == "input" && error["file"] == *file && error["line"] == 2, "{error}");
        folder.run(&format!("{command} no-{file}")).fails(language.status(1), &format!("cannot read 'no-{file}'"));
    }
    Folder::with(&[("a.mona", "x;")]).run("a.mona").fails(1, "a.mona:1:1");
}

#[test]
fn wrong_usage_is_told_in_json_too() {
    for language @ Language { command, file, .. } in LANGUAGES {
        for (option, cause) in
            [("--frob", "--frob"), ("--timeout 0", "seconds"), ("--memory x", "500M"), ("--threads 0", "0")]
        {
            let run = language.folder().run(&format!("{command} {file} {option} --json"));
            run.fails(language.status(2), cause);
            assert_eq!(run.json()["error"]["kind"], "usage");
            assert!(run.json()["error"]["message"].as_str().unwrap().contains(cause));
        }
    }
}

#[test]
fn a_limit_names_the_part_of_the_source() {
    for Language { command, file, endless, .. } in LANGUAGES {
        let run = Folder::with(&[(file, &endless())]).run(&format!("{command} {file} --timeout 0.5 --json"));
        run.fails(3, "time limit");
        assert!(run.json()["error"]["kind"] == "timeout" && run.json()["error"]["file"] == *file, "{run:?}");
    }
}

#[test]
fn the_answer_does_not_depend_on_how_memory_is_asked_for() {
    let names = Vec::from_iter((0..32).map(|index| format!("v{index}")));
    let pairs = Vec::from_iter((0..16).map(|index| format!("(v{index} <=> v{})", index + 16)));
    let folder = Folder::with(&[("a.mona", &format!("var0 {}; {};", names.join(","), pairs.join("&")))]);
    let (tuned, plain) =
        (folder.run("-xw a.mona"), Run::of(folder.command("-xw a.mona").env("ELGOT_PLAIN_MALLOC", "1"), b""));
    assert!(tuned.out.len() > 2 << 20 && tuned == plain);
}

#[test]
fn an_unexpected_verdict_fails() {
    for language @ Language { command, file, answer, verdicts, .. } in LANGUAGES {
        let Some([met, unmet]) = verdicts else { continue };
        language.folder().run(&format!("--expect {met} {command} {file}")).answers(answer);
        language.folder().run(&format!("{command} {file} --expect {unmet}")).fails(4, unmet);
    }
}

#[test]
fn help_completions_and_the_manual_know_every_command() {
    let folder = Folder::with(&[]);
    let names = LANGUAGES.iter().filter_map(|language| language.command.split(' ').next()).chain(["draw"]);
    let scripts = ["bash", "zsh", "fish"].map(|shell| folder.run(&format!("completions {shell}")));
    let (help, manual) = (folder.run("--help"), folder.run("manual"));
    for name in names {
        help.answers(&format!("\n  {name} "));
        folder.run(&format!("{name} --help")).answers(&format!("Examples:\n  elgot {name} "));
        scripts.iter().for_each(|script| script.answers(name));
        manual.answers(&format!(".SH \"ELGOT {}\"", name.to_uppercase()));
    }
    scripts.iter().for_each(|script| script.answers("max-nodes"));
    manual.answers("EXIT STATUS");
    manual.answers(r"max\-nodes");
}
