//! The interactive prompt. It keeps definitions, survives errors, and returns from a computation on Ctrl-C.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use elgot::toupie::{Answer, Interpreter};
use elgot::{Budget, Source};
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use super::answer_all;
use super::output::Printer;
use crate::session::{Failure, Outcome, Session, show, tell};

const HELP: &str = "\
Type definitions and queries. A query ends with '?', and an unfinished statement goes on in the next line.
  :load FILE     read a program and answer its queries; without FILE, the last one again
  :list          name the predicates
  :limit N|all   print at most N tuples of an answer
  :stats         switch statistics on or off
  :dot FILE      write the last answer's diagram for Graphviz
  :quit          leave, as does Ctrl-D
Ctrl-C stops a computation.";

struct Prompt<'a> {
    interpreter: Interpreter,
    printer: Printer,
    session: &'a mut Session,
    /// The budget that Ctrl-C cancels.
    running: Arc<Mutex<Budget>>,
    last_file: Option<PathBuf>,
    last_answer: Option<Answer>,
}

fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").filter(|path| !path.is_empty()).map(PathBuf::from);
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("elgot/toupie-history"))
}

pub fn run(interpreter: Interpreter, printer: Printer, file: Option<&Path>, session: &mut Session) -> Outcome {
    // The editor takes over the interrupt signal when it is made, so the handler must be set afterwards.
    let mut editor = DefaultEditor::new().map_err(io::Error::other)?;
    let running = Arc::new(Mutex::new(Budget::new()));
    let cancelled = running.clone();
    ctrlc::set_handler(move || cancelled.lock().unwrap_or_else(PoisonError::into_inner).cancel())
        .map_err(io::Error::other)?;
    let mut prompt =
        Prompt { interpreter, printer, session, running, last_file: file.map(Path::to_owned), last_answer: None };
    let history = history_file().filter(|_| io::stdin().is_terminal());
    // The prompt works as well without a history, so failures to keep one are not reported.
    if let Some(path) = &history {
        let _ = (path.parent().map(std::fs::create_dir_all), editor.load_history(path));
        tell("Toupie. Type :help for help.");
    }
    if file.is_some() {
        prompt.obey(":load")?;
    }
    while let Some(entry) = prompt.read(&mut editor)? {
        if matches!(entry.trim(), ":quit" | ":q") {
            break;
        }
        let _ = (editor.add_history_entry(entry.trim()), history.as_ref().map(|path| editor.append_history(path)));
        prompt.obey(entry.trim_end())?;
    }
    Ok(())
}

fn typed(text: &str) -> Result<Source, elgot::Error> {
    Source::from_text("<prompt>", text)
}

impl Prompt<'_> {
    /// A command, or lines up to the end of a statement. An empty line ends it anyway.
    fn read(&mut self, editor: &mut DefaultEditor) -> io::Result<Option<String>> {
        let mut entry = String::new();
        loop {
            match editor.readline(if entry.is_empty() { "toupie> " } else { "   ...> " }) {
                Ok(line) => {
                    entry += &line;
                    let is_program = !line.trim().is_empty() && !entry.trim_start().starts_with(':');
                    if !(is_program && typed(&entry).is_ok_and(|source| self.interpreter.is_unfinished(&source))) {
                        return Ok(Some(entry));
                    }
                    entry.push('\n');
                }
                Err(ReadlineError::Interrupted) => entry.clear(),
                Err(ReadlineError::Eof) => return Ok(Some(entry).filter(|entry| !entry.is_empty())),
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    tell("error: the line is not UTF-8");
                }
                Err(error) => return Err(io::Error::other(error)),
            }
        }
    }

    /// Fails only if the output does.
    fn obey(&mut self, entry: &str) -> Outcome {
        let outcome = match entry.trim_start().strip_prefix(':') {
            Some(command) => self.command(command),
            None => typed(entry).map_err(Failure::from).and_then(|source| self.execute(&source, false)),
        };
        self.session.out.flush()?;
        match outcome {
            Err(Failure::Run(error)) => drop(self.session.report(&error)),
            Err(Failure::Usage(message)) => tell(&format!("error: {message}")),
            outcome => return outcome,
        }
        Ok(())
    }

    fn command(&mut self, command: &str) -> Outcome {
        let usage = |message: &str| Failure::Usage(message.into());
        let (name, rest) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
        match (name, rest.trim().trim_matches(['"', '\''])) {
            ("load" | "l", path) => {
                self.last_file = (!path.is_empty()).then(|| path.into()).or(self.last_file.take());
                let path = self.last_file.as_ref().ok_or(usage("':load' needs a file"))?;
                self.execute(&Source::from_file(path)?, true)?;
            }
            ("list", "") => {
                for (name, arity) in self.interpreter.predicates() {
                    writeln!(self.session.out, "{name}/{arity}")?;
                }
            }
            ("limit", limit) => self.printer.limit = Some(limit.parse().map_err(usage)?),
            ("stats", "") => self.printer.stats = !self.printer.stats,
            ("dot", "") => return Err(usage("':dot' needs a file")),
            ("dot", path) => {
                let answer = self.last_answer.as_ref().ok_or(usage("there is no answer to draw yet"))?;
                elgot::write_file(path, |out| answer.write_dot(out))?;
            }
            ("help" | "h" | "?", _) => writeln!(self.session.out, "{HELP}")?,
            _ => return Err(usage(&format!("unknown command ':{command}'; ':help' lists them"))),
        }
        Ok(())
    }

    fn execute(&mut self, source: &Source, is_file: bool) -> Outcome {
        let budget = self.session.common.budget();
        *self.running.lock().unwrap_or_else(PoisonError::into_inner) = budget.clone();
        let warnings =
            if is_file { self.interpreter.load(source, &budget) } else { self.interpreter.enter(source, &budget) };
        warnings?.iter().for_each(show);
        answer_all(&mut self.interpreter, &budget, |answer| {
            self.printer.print(self.last_answer.insert(answer), &budget, self.session)?;
            Ok(self.session.out.flush()?)
        })
    }
}
