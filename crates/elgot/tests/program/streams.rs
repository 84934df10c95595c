//! Standard input, closed pipes, full disks and Ctrl-C.

use std::process::Stdio;

use crate::{Folder, LANGUAGES, Language, Run};

#[test]
fn a_dash_is_standard_input() {
    for Language { command, text, answer, .. } in LANGUAGES {
        Run::of(&mut Folder::with(&[]).command(&format!("{command} -")), text.as_bytes()).answers(answer);
    }
}

fn closed_pipe() -> Stdio {
    std::io::pipe().unwrap().1.into()
}

#[test]
fn a_closed_pipe_ends_a_run_quietly_and_vouches_for_no_verdict() {
    let run = |folder: &Folder, arguments: &str| {
        let run = Run::of(folder.command(arguments).stdout(closed_pipe()), b"");
        assert_eq!(run.err, "", "{arguments}");
        run.status
    };
    for language @ Language { command, file, verdicts, .. } in LANGUAGES {
        assert_eq!(run(&language.folder(), &format!("{command} {file}")), 0, "{command}");
        let Some([_, unmet]) = verdicts else { continue };
        let status = Run::of(
            language.folder().command(&format!("{command} {file} --expect {unmet}")).stdout(closed_pipe()),
            b"",
        )
        .status;
        assert!([4, 141].contains(&status), "{command}: {status}");
    }
    for arguments in ["--help", "manual", "completions bash", "draw m.aut"] {
        assert_eq!(run(&Folder::with(&[]), arguments), 0, "{arguments}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    for language @ Language { command, file, .. } in LANGUAGES {
        let (folder, full) = (language.folder(), std::fs::File::create("/dev/full").unwrap());
        Run::of(folder.command(&format!("{command} {file}")).stdout(full), b"")
            .fails(language.status(1), "cannot write");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_while_a_file_is_written_leaves_the_old_one_and_no_other() {
    use std::os::unix::process::ExitStatusExt;

    let folder = Folder::with(&[("a.mona", "var2 X; execute export(\"x.dfa\", 100000 in X); true;"), ("x.dfa", "old")]);
    let (mut child, place) = (folder.command("-q a.mona").spawn().unwrap(), folder.path("").canonicalize().unwrap());
    let is_writing = |id: u32| {
        let open = std::fs::read_dir(format!("/proc/{id}/fd")).into_iter().flatten().flatten();
        open.filter_map(|fd| fd.path().read_link().ok())
            .any(|file| file.starts_with(&place) && !file.ends_with("a.mona"))
    };
    while !is_writing(child.id()) && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    if child.try_wait().unwrap().is_none() {
        std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    }
    let (status, text) = (child.wait().unwrap(), folder.read("x.dfa"));
    // On a busy machine the signal may come after the file is whole.
    assert!((status.signal() == Some(2) && text == "old") || text.ends_with("end\n"), "{status}");
    assert_eq!(std::fs::read_dir(&place).unwrap().count(), 3);
}
