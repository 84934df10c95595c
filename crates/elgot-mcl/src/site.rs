//! Places that remember the macro calls which led to them.

use elgot_source::{Diagnostic, Sources, Span};

/// A piece of text, and the macro call that put it where it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Site {
    pub span: Span,
    /// One more than the index in [`Origins::calls`], or 0 outside macros.
    pub call: u32,
    /// Whether the text is from an argument of that call, and not from the macro's body.
    pub argument: bool,
}

impl Site {
    /// From here to the end of `last`, if the two were written together.
    pub fn to(self, last: Self) -> Self {
        let together = (self.call, self.argument) == (last.call, last.argument);
        if together { Self { span: self.span.to(last.span), ..self } } else { self }
    }
}

#[derive(Debug)]
pub(crate) struct Call {
    pub site: Site,
    /// The macro's name in its definition.
    pub definition: Span,
}

/// Everything that a [`Site`] refers to.
#[derive(Debug, Default)]
pub(crate) struct Origins {
    pub sources: Sources,
    pub calls: Vec<Call>,
}

impl Origins {
    pub fn text(&self, site: Site) -> &str {
        self.sources.text(site.span)
    }

    /// The text at `site` on one short line, for a message.
    pub fn excerpt(&self, site: Site) -> String {
        shorten(&self.text(site).split_whitespace().take(40).collect::<Vec<_>>().join(" "))
    }

    pub fn error(&self, site: Site, message: impl Into<String>) -> Diagnostic {
        self.locate(Diagnostic::error(message), site, "")
    }

    /// Points at `site`, and at the other end of each macro call that it went through: the innermost
    /// few, and the outermost.
    pub fn locate(&self, diagnostic: Diagnostic, mut site: Site, remark: &str) -> Diagnostic {
        const INNERMOST: usize = 3;
        let mut diagnostic = diagnostic.label(&self.sources, site.span, remark);
        let mut shown = 0;
        while let Some(call) = site.call.checked_sub(1).map(|index| &self.calls[index as usize]) {
            if shown < INNERMOST || call.site.call == 0 {
                let name = self.sources.text(call.definition);
                diagnostic = if site.argument {
                    diagnostic.label(
                        &self.sources,
                        call.definition,
                        format!("in an argument of '{name}', defined here"),
                    )
                } else {
                    diagnostic.label(&self.sources, call.site.span, format!("in this call of '{name}'"))
                };
            }
            site = Site { argument: site.argument || call.site.argument, ..call.site };
            shown += 1;
        }
        diagnostic
    }
}

/// `text`, cut to a length that suits a message.
pub(crate) fn shorten(text: &str) -> String {
    text.char_indices().nth(80).map_or_else(|| text.to_owned(), |(end, _)| format!("{}...", &text[..end]))
}
