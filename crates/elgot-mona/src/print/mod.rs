//! MONA's text.

pub mod automaton;
pub mod dump;
pub mod trace;
pub mod word;

use std::fmt;
use std::time::Duration;

/// A time as MONA prints it: `hh:mm:ss.cc`.
pub struct Clock(pub Duration);

impl fmt::Display for Clock {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (seconds, hundredths) = (self.0.as_secs(), self.0.subsec_millis() / 10);
        write!(out, "{:02}:{:02}:{:02}.{hundredths:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
    }
}

/// What MONA calls the goal with this index and title.
pub fn goal_name(index: usize, title: Option<&str>) -> String {
    if index == 0 { "Main formula".to_owned() } else { format!("Formula {}", title.unwrap_or("<untitled>")) }
}
