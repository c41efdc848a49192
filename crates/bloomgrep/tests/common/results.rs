// For the examples in the documentation. Gives a search's lines, replaced text and patterns.
|searcher: &bloomgrep::Searcher, input: bloomgrep::Input| {
    use bloomgrep::{Error, Flow, Line, Pattern, Sink, Summary};

    struct Results(Vec<String>);

    impl Sink for Results {
        fn line(&mut self, line: &Line<'_>) -> Flow {
            self.replaced(line.text())
        }
        fn pattern(&mut self, pattern: &Pattern<'_>, _: u64) -> Flow {
            self.replaced(pattern.bytes())
        }
        fn replaced(&mut self, text: &[u8]) -> Flow {
            self.0.push(String::from_utf8_lossy(text).into());
            Flow::Continue
        }
        fn end(&mut self, summary: &Summary<'_>) -> Flow {
            assert!(summary.error().is_none(), "{summary:?}");
            Flow::Continue
        }
        fn open_failed(&mut self, error: &Error) -> Flow {
            panic!("{error}")
        }
    }

    let mut results = Results(Vec::new());
    searcher.search([input], &mut results).unwrap();
    results.0
}
