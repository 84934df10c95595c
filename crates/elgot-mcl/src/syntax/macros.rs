//! Macros and libraries. They work on tokens, as the manual's substitution of text does.
//!
//! Arguments are expanded before they are substituted. So a macro that is met again while its own body is
//! being expanded does call itself, and could never finish.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use elgot_budget::Meter;
use elgot_source::{FileId, Result, SourceFile, Span, deep, wording::count};
use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{Kind, MOST_TOKENS, Token, tokens, too_long};
use crate::site::{Call, Origins, Site};

/// The deepest nesting of macro calls and of libraries.
const DEEPEST: usize = 1000;

const UNTIL: &str = include_str!("../../libraries/actl_x.mcl");
const LIBRARIES: [(&str, &[&str]); 4] = [
    ("standard.mcl", &[include_str!("../../libraries/standard.mcl")]),
    ("ctl.mcl", &[include_str!("../../libraries/ctl.mcl")]),
    ("actl_x.mcl", &[UNTIL]),
    ("actl.mcl", &[UNTIL, include_str!("../../libraries/actl_next.mcl")]),
];

struct Macro {
    name: Span,
    arity: usize,
    /// Each token, with the number of the parameter that it is.
    body: Vec<(Token, Option<usize>)>,
}

struct Expander<'a> {
    origins: &'a mut Origins,
    meter: &'a mut Meter,
    formula: Arc<SourceFile>,
    /// By name in lower case, in order of definition.
    macros: FxHashMap<String, Vec<Rc<Macro>>>,
    included: FxHashSet<PathBuf>,
    /// Declared variables whose names differ from a macro's only in case.
    variables: FxHashSet<String>,
    /// The macros whose bodies are being expanded.
    active: Vec<Span>,
    depth: usize,
}

/// The tokens of `formula` with no macro or library left, and then an end token.
pub(crate) fn expand(formula: Arc<SourceFile>, origins: &mut Origins, meter: &mut Meter) -> Result<Vec<Token>> {
    let file = origins.sources.add(formula.clone());
    let end = formula.text().trim_end().len();
    let included = formula.path().and_then(|path| path.canonicalize().ok()).into_iter().collect();
    let mut out = Vec::new();
    let (macros, variables) = Default::default();
    Expander { origins, meter, formula, macros, included, variables, active: Vec::new(), depth: 0 }
        .file(file, false, &mut out)?;
    let site = Site { span: Span::new(file, end..end), ..Site::default() };
    out.push(Token { kind: Kind::End, site, starts_line: false });
    Ok(out)
}

/// Text that gives the same tokens.
pub(crate) fn spell(tokens: &[Token], origins: &Origins) -> String {
    let mut text = String::new();
    for (index, token) in tokens.iter().enumerate() {
        if let Some(before) = index.checked_sub(1).map(|index| tokens[index].site) {
            let touching = (before.span.file, before.span.end) == (token.site.span.file, token.site.span.start);
            let (left, right) = (origins.text(before), origins.text(token.site));
            if token.starts_line || token.kind == Kind::End {
                text.push('\n');
            } else if !(touching || (left == "(" && right != "*") || right == ")") {
                text.push(' ');
            }
        }
        text += origins.text(token.site);
    }
    text
}

impl Expander<'_> {
    fn text(&self, token: &Token) -> &str {
        self.origins.text(token.site)
    }

    fn starts(&self, tokens: &[Token], text: &str) -> bool {
        tokens.first().is_some_and(|token| self.text(token) == text)
    }

    fn file(&mut self, file: FileId, built_in: bool, out: &mut Vec<Token>) -> Result<()> {
        self.scan(&tokens(self.origins, file, built_in)?, out)
    }

    fn scan(&mut self, mut rest: &[Token], out: &mut Vec<Token>) -> Result<()> {
        self.depth += 1;
        while let [token, after @ ..] = rest {
            self.meter.tick()?;
            if self.depth > DEEPEST {
                let message = format!("macro calls and libraries may be nested at most {DEEPEST} deep");
                return Err(self.origins.error(token.site, message).into());
            }
            if out.len() >= MOST_TOKENS {
                return Err(too_long(self.origins, token.site));
            }
            rest = match token.kind {
                Kind::Library => deep(|| self.libraries(token.site, out)).map(|()| after)?,
                Kind::Keyword if self.text(token) == "macro" => self.define(token.site, after)?,
                Kind::Name => deep(|| self.call(token, after, out))?,
                _ => {
                    out.push(*token);
                    after
                }
            };
        }
        self.depth -= 1;
        Ok(())
    }

    fn libraries(&mut self, site: Site, out: &mut Vec<Token>) -> Result<()> {
        let includer = self.origins.sources.file(site.span.file).clone();
        let (mut at, end) = (site.span.start as usize + "library".len(), site.span.end as usize - "end_library".len());
        while let Some(first) = includer.text()[at..end].chars().next() {
            let rest = &includer.text()[at..end];
            let enclosed = |opener: &str, closer: &str| {
                rest[opener.len()..].find(closer).map_or(rest.len(), |inside| opener.len() + inside + closer.len())
            };
            let ends_name = |&(index, letter): &(usize, char)| {
                letter == ',' || letter.is_whitespace() || rest[index..].starts_with("(*")
            };
            let length = match first {
                _ if first == ',' || first.is_whitespace() => first.len_utf8(),
                '(' if rest.starts_with("(*") => enclosed("(*", "*)"),
                _ => {
                    self.meter.budget().check()?;
                    let length = match first {
                        '"' => enclosed("\"", "\""),
                        _ => rest.char_indices().find(ends_name).map_or(rest.len(), |(index, _)| index),
                    };
                    let site = Site { span: Span::new(site.span.file, at..at + length), ..site };
                    self.include(rest[..length].trim_matches('"'), &includer, site, out)?;
                    length
                }
            };
            at += length;
        }
        Ok(())
    }

    fn include(&mut self, name: &str, includer: &SourceFile, site: Site, out: &mut Vec<Token>) -> Result<()> {
        let places = [includer.beside(name), self.formula.beside(name), PathBuf::from(name)];
        if let Some(path) = places.into_iter().find(|path| path.is_file()) {
            if !self.included.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
                return Ok(());
            }
            let file = SourceFile::read(&path).map_err(|error| self.origins.locate(error, site, ""))?;
            let file = self.origins.sources.add(file);
            return self.file(file, false, out);
        }
        let Some((_, parts)) = LIBRARIES.iter().find(|(known, _)| *known == name) else {
            let known = LIBRARIES.map(|(known, _)| known);
            let error = self.origins.error(site, format!("cannot find the library '{name}'")).suggesting(name, known);
            let places = format!("the formula's folder, the current one, and the built-in {}", known.join(", "));
            return Err(error.note(format!("a library is looked for in {places}")).into());
        };
        let name = format!("<built-in {name}>");
        if !self.included.insert(Path::new(&name).to_owned()) {
            return Ok(());
        }
        let file = self.origins.sources.add(SourceFile::new(name, None, parts.join("\n").into())?);
        self.file(file, true, out)
    }

    /// Reads what follows the keyword `macro`, and returns what follows the definition.
    fn define<'t>(&mut self, keyword: Site, mut rest: &'t [Token]) -> Result<&'t [Token]> {
        let expected = |rest: &[Token], what: &str| {
            self.origins.error(rest.first().map_or(keyword, |token| token.site), format!("expected {what}"))
        };
        let name_in = |rest: &'t [Token], what| match rest {
            [Token { kind: Kind::Name | Kind::Reserved, site, .. }, after @ ..] => Ok((*site, after)),
            _ => Err(expected(rest, what)),
        };
        let name;
        (name, rest) = name_in(rest, "the name of the macro")?;
        let mut parameters = FxHashMap::default();
        if self.starts(rest, "(") {
            rest = &rest[1..];
            while !self.starts(rest, ")") {
                if !parameters.is_empty() {
                    rest =
                        rest.get(1..).filter(|_| self.starts(rest, ",")).ok_or_else(|| expected(rest, "',' or ')'"))?;
                }
                let parameter;
                (parameter, rest) = name_in(rest, "the name of a parameter")?;
                if parameters.insert(self.origins.text(parameter), parameters.len()).is_some() {
                    return Err(self.origins.error(parameter, "the macro has two parameters of this name").into());
                }
            }
            rest = &rest[1..];
        }
        if !self.starts(rest, "=") && !self.starts(rest, "is") {
            return Err(expected(rest, "'=' or 'is' before the text of the macro").into());
        }
        let end = rest.iter().position(|token| ["macro", "end_macro"].contains(&self.text(token)));
        let Some(end) = end.filter(|&end| self.text(&rest[end]) == "end_macro") else {
            return Err(self.origins.error(name, "this macro has no 'end_macro'").into());
        };
        let body = rest[1..end].iter().map(|token| (*token, parameters.get(self.text(token)).copied())).collect();
        let defined = Macro { name: name.span, arity: parameters.len(), body };
        self.macros.entry(self.origins.text(name).to_ascii_lowercase()).or_default().push(Rc::new(defined));
        Ok(&rest[end + 1..])
    }

    /// The arguments in the brackets that `rest` starts with, and what follows those.
    fn arguments<'t>(&mut self, rest: &'t [Token]) -> Result<(Vec<&'t [Token]>, &'t [Token])> {
        let (mut arguments, mut start, mut brackets, mut blocks) = (Vec::new(), 1, 0, 0);
        for (at, token) in rest.iter().enumerate().skip(1) {
            self.meter.tick()?;
            match self.text(token) {
                ")" if brackets <= 0 => {
                    arguments.extend((at > 1).then_some(&rest[start..at]));
                    return Ok((arguments, &rest[at + 1..]));
                }
                "," if brackets <= 0 && blocks <= 0 => {
                    arguments.push(&rest[start..at]);
                    start = at + 1;
                }
                "(" | "{" | "[" | "[[" => brackets += 1,
                ")" | "}" | "]" | "]]" => brackets -= 1,
                // Within angle brackets, which cannot be told from comparisons here, only these hold commas.
                "let" | "choice" | "if" | "while" | "repeat" | "case" if brackets <= 0 => {
                    blocks += if self.text(&rest[at - 1]) == "end" { -1 } else { 1 };
                }
                _ => {}
            }
        }
        Err(self.origins.error(rest[0].site, "the arguments of this macro call are never closed").into())
    }

    /// The latest macro that fits, where one spelt in the same case comes first.
    fn choose(&self, macros: &[Rc<Macro>], name: &str, arity: usize) -> Option<Rc<Macro>> {
        let fitting = macros.iter().filter(|defined| defined.arity == arity);
        fitting.max_by_key(|defined| self.origins.sources.text(defined.name) == name).cloned()
    }

    /// Expands `name` if it is a macro, or else copies it. Returns what follows.
    fn call<'t>(&mut self, name: &Token, rest: &'t [Token], out: &mut Vec<Token>) -> Result<&'t [Token]> {
        let Some(macros) = self.macros.get(&self.text(name).to_ascii_lowercase()).cloned() else {
            out.push(*name);
            return Ok(rest);
        };
        let bracketed = self.starts(rest, "(");
        let (mut arguments, mut after) = if bracketed { self.arguments(rest)? } else { (Vec::new(), rest) };
        let mut chosen = self.choose(&macros, self.text(name), arguments.len());
        if chosen.is_none() && macros.iter().all(|defined| defined.arity == 0) {
            // The brackets belong to whatever the macro stands for.
            (chosen, arguments, after) = (self.choose(&macros, self.text(name), 0), Vec::new(), rest);
        }
        let Some(chosen) = chosen else {
            if !bracketed {
                out.push(*name);
                return Ok(rest);
            }
            let message = format!("no macro '{}' takes {}", self.text(name), count(arguments.len(), "argument"));
            let error = macros.iter().rev().take(4).fold(self.origins.error(name.site, message), |error, defined| {
                error.label(&self.origins.sources, defined.name, format!("this one takes {}", defined.arity))
            });
            return Err(error.into());
        };
        // A bare name may well be a gate that its macro is named after, or a variable in another case.
        let other_case = self.origins.sources.text(chosen.name) != self.text(name);
        if other_case && self.starts(rest, ":") {
            self.variables.insert(self.text(name).to_owned());
        }
        if !bracketed
            && (self.active.contains(&chosen.name) || (other_case && self.variables.contains(self.text(name))))
        {
            out.push(Token { kind: Kind::Reserved, ..*name });
            return Ok(rest);
        }
        if self.active.contains(&chosen.name) {
            let error = self.origins.error(name.site, format!("the macro '{}' calls itself", self.text(name)));
            return Err(error.note("macros only stand for text; write recursion with 'mu' or 'nu'").into());
        }
        let body = self.substitute(name, &chosen, &arguments)?;
        self.active.push(chosen.name);
        self.scan(&body, out)?;
        self.active.pop();
        Ok(after)
    }

    fn substitute(&mut self, name: &Token, chosen: &Macro, arguments: &[&[Token]]) -> Result<Vec<Token>> {
        let mut expanded = vec![Vec::new(); arguments.len()];
        for (argument, out) in arguments.iter().zip(&mut expanded) {
            self.scan(argument, out)?;
        }
        if self.origins.calls.len() >= MOST_TOKENS {
            return Err(too_long(self.origins, name.site));
        }
        self.origins.calls.push(Call { site: name.site, definition: chosen.name });
        let call = self.origins.calls.len() as u32;
        // What an inner call produced keeps pointing at that call.
        for token in expanded.iter_mut().flatten().filter(|token| token.site.call == name.site.call) {
            token.site = Site { call, argument: true, ..token.site };
        }
        let mut body = Vec::new();
        for &(token, parameter) in &chosen.body {
            match parameter {
                Some(index) => body.extend_from_slice(&expanded[index]),
                None => body.push(Token { site: Site { call, argument: false, ..token.site }, ..token }),
            }
            if body.len() > MOST_TOKENS {
                return Err(too_long(self.origins, name.site));
            }
        }
        if let Some(first) = body.first_mut() {
            first.starts_line = name.starts_line;
        }
        Ok(body)
    }
}
