//! Optimisations by name.

use crate::Error;

/// An optimisation's name, and its flag among an engine's settings.
pub(crate) type Switch<T> = (&'static str, fn(&mut T) -> &mut bool);

pub(crate) fn unknown(name: &str) -> Error {
    Error::invalid(format!("there is no optimisation called '{name}'"))
}

/// `settings`, with the flags that `without` names cleared.
pub(crate) fn switched_off<T>(mut settings: T, switches: &[Switch<T>], without: &[String]) -> Result<T, Error> {
    for name in without {
        let (_, flag) = switches.iter().find(|(known, _)| known == name).ok_or_else(|| unknown(name))?;
        *flag(&mut settings) = false;
    }
    Ok(settings)
}
