//! The progress bar of a long run, on a terminal.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use elgot::Budget;
use indicatif::{HumanBytes, ProgressBar, ProgressStyle};

/// A run that is shorter than this shows nothing.
const QUIET: Duration = Duration::from_millis(700);
const REFRESH: Duration = Duration::from_millis(100);

/// Runs `work`, which must not print, and shows the progress that it reports to `budget`.
pub fn watch<T>(budget: &Budget, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    budget.progress();
    let (working, done) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let running = |wait| done.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if !running(QUIET) {
                return;
            }
            let bar = ProgressBar::new_spinner().with_elapsed(QUIET);
            while running(REFRESH) {
                show(&bar, budget.progress());
            }
            bar.finish_and_clear();
        });
        let result = work();
        drop(working);
        result
    })
}

fn show(bar: &ProgressBar, progress: elgot::Progress) {
    let gauge = if progress.steps.is_some() { "[{bar:20}] {percent:>3}%" } else { "{spinner}" };
    let style = ProgressStyle::with_template(&format!("{gauge} {{elapsed}} {{prefix}} {{wide_msg}}"));
    bar.set_style(style.expect("the template is well formed").progress_chars("=> "));
    if let Some((done, total)) = progress.steps {
        bar.set_length(total);
        bar.set_position(done);
    }
    bar.set_prefix(HumanBytes(progress.memory).to_string());
    bar.set_message(progress.activity.replace(char::is_control, " "));
    bar.tick();
}
