//! Diagnostics as text, with the source line and a caret.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::{Diagnostic, Severity};

impl Diagnostic {
    /// The diagnostic on several lines, with no last line end.
    pub fn render(&self, colour: bool) -> String {
        let level = if self.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(&self.message));
        for (index, label) in self.labels.iter().enumerate() {
            let place = &label.place;
            let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            let mark = kind.span(place.highlight.clone()).label(Some(&label.remark).filter(|text| !text.is_empty()));
            let snippet = Snippet::source(&place.excerpt).line_start(place.line).annotation(mark);
            // The renderer would count the column within the excerpt, which is wrong where that is cut.
            group = if place.excerpt[..place.highlight.start].chars().count() + 1 == place.column {
                group.element(snippet.path(&place.file))
            } else {
                group.element(Origin::path(&place.file).line(place.line).char_column(place.column)).element(snippet)
            };
        }
        group = group.elements(self.notes.iter().map(|note| Level::HELP.message(note)));
        if colour { Renderer::styled() } else { Renderer::plain() }.term_width(200).render(&[group])
    }
}

#[cfg(test)]
mod tests {
    use crate::{Diagnostic, Place};

    #[test]
    fn the_caret_stands_under_the_place() {
        let error = Diagnostic::error("bad").label_place(Place::in_line("f", 3, "ab cd", 3..5), "here").note("mend it");
        assert_eq!(
            error.render(false),
            "error: bad\n --> f:3:4\n  |\n3 | ab cd\n  |    ^^ here\n  |\n  = help: mend it"
        );
    }

    #[test]
    fn a_cut_line_keeps_its_column() {
        let error = Diagnostic::error("bad").label_place(Place::in_line("f", 1, &"x".repeat(900), 500..501), "");
        assert!(error.render(false).contains("f:1:501"));
    }
}
