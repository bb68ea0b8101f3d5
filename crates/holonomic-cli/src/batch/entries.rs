//! The texts of a batch's jobs: one for each line, or for each element of a JSON array.

use std::mem::take;

/// The text of one job, or why there is none, and the line on which it starts.
pub type JobText = (Result<String, String>, u64);

/// Cuts lines into entries as they arrive, so an array need not fit in memory.
#[derive(Default)]
pub struct JobCutter {
    line: u64,
    /// The brackets that are open, counting the array's own.
    depth: usize,
    element: String,
    element_line: u64,
}

impl JobCutter {
    /// The entries that this line completes.
    pub fn feed(&mut self, line: &[u8]) -> Vec<JobText> {
        self.line += 1;
        let text = match holonomic::decode(line) {
            Ok(text) => text,
            Err(error) => return vec![(Err(error.to_string()), self.line)],
        };
        let (mut entries, mut rest) = (Vec::new(), text.as_str());
        loop {
            // Joined files leave byte-order marks inside, and old editors a Ctrl-Z or zeros at the end.
            rest =
                rest.trim_matches(|c: char| c.is_whitespace() || c.is_control() || c == '\u{feff}');
            if rest.is_empty() || ["#", "//", "```"].iter().any(|mark| rest.starts_with(mark)) {
                return entries;
            }
            if self.depth == 0 && !opens_array(rest) {
                // Lines copied out of a JSON array keep their commas.
                entries.push((Ok(rest.trim_end_matches(',').into()), self.line));
                return entries;
            }
            rest = self.scan(rest, &mut entries).trim_start_matches([',', ';']);
        }
    }

    /// The bytes of the element that is still open.
    pub fn pending(&self) -> usize {
        self.element.len()
    }

    /// An array that never ends may have lost jobs.
    pub fn finish(self) -> Option<JobText> {
        let cause = "the input ends inside the JSON array";
        (self.depth > 0).then(|| (Err(cause.into()), self.line))
    }

    /// Reads to the end of the array, and returns what follows it on the line.
    fn scan<'a>(&mut self, text: &'a str, entries: &mut Vec<JobText>) -> &'a str {
        let (mut in_string, mut escaped) = (false, false);
        for (at, c) in text.char_indices() {
            let before = self.depth;
            match c {
                _ if take(&mut escaped) => {}
                '\\' => escaped = in_string,
                '"' => in_string = !in_string,
                '[' | '{' if !in_string => self.depth += 1,
                ']' | '}' if !in_string => self.depth -= 1,
                _ => {}
            }
            let separates = before.min(self.depth) == 0 || (before == 1 && c == ',' && !in_string);
            if self.element.is_empty() {
                self.element_line = self.line;
            }
            if !(separates || self.element.is_empty() && c.is_whitespace()) {
                self.element.push(c);
            }
            if (separates || (before, self.depth) == (2, 1)) && !self.element.is_empty() {
                entries.push((Ok(take(&mut self.element)), self.element_line));
            }
            if self.depth == 0 {
                return &text[at + 1..];
            }
        }
        if !self.element.is_empty() {
            self.element.push(' ');
        }
        ""
    }
}

/// A bare list of arguments is a faulty job, not a list of jobs.
fn opens_array(text: &str) -> bool {
    let inside = text.strip_prefix('[').map(str::trim_start);
    inside.is_some_and(|inside| inside.is_empty() || inside.starts_with(['{', ']']))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cut(text: &str) -> Vec<String> {
        let mut entries = JobCutter::default();
        let lines = text.lines().flat_map(|line| entries.feed(line.as_bytes()));
        let all: Vec<_> = lines.collect();
        let all = all.into_iter().chain(entries.finish());
        all.map(|(text, line)| format!("{line} {}", text.unwrap_or_else(|cause| cause)))
            .collect()
    }

    #[test]
    fn an_array_is_cut_outside_its_strings() {
        let job = r#"{"a": ["],\"}", "\\"]}"#;
        assert_eq!(
            cut(&format!("[{job}, 7,{{}}] [] {{}}")),
            [&format!("1 {job}"), "1 7", "1 {}", "1 {}"]
        );
    }

    #[test]
    fn an_element_may_span_lines() {
        assert_eq!(
            cut("[\n {\n \"a\": 1\n },\n # none\n {},\n]\n[\"pi\"]"),
            ["2 { \"a\": 1 }", "6 {}", "8 [\"pi\"]"]
        );
    }

    #[test]
    fn an_open_array_is_an_error() {
        assert_eq!(
            cut("[{},\n{"),
            ["1 {}", "2 the input ends inside the JSON array"]
        );
    }
}
