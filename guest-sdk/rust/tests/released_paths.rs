//! What `provebox-facets` re-exports from the crates below it keeps its released paths,
//! there and in the SDK. Most of this test is that it compiles.

macro_rules! paths_under {
    ($root:ident) => {
        #[test]
        fn $root() {
            use ::$root::{Arg, Cause, Document, Error, Frame, Result, SyntaxError, Table, Value};
            use ::$root::{Event, saved, text};

            let document: Result<Document<'_>, SyntaxError> = Document::parse("cuont = 1");
            let value: Value = document.unwrap().value().unwrap();
            let table: Result<Table> = Arg::new(value).table(&["count"]);
            let Error { path, cause, at } = table.unwrap_err().at(Frame::new("a.toml", 1));
            assert_eq!(path, ["cuont"]);
            assert_eq!(cause, Cause::UnknownKey(vec!["count".into()]));
            let event = Event::default().at(*at.unwrap());
            assert_eq!(event.trace.frame.unwrap().to_string(), "a.toml:1");

            let bytes = saved::Encoding::Utf16Le.encode("a\r\n");
            let read: Result<String, saved::Undecodable> = saved::text(&bytes);
            assert_eq!(read.unwrap(), "a\n");
            assert_eq!(saved::characters(&bytes).unwrap(), "a\r\n");

            let mut shown = [text::inert("\r"), text::inert_line("\n")].concat();
            text::push_symbol(&mut shown, '\t');
            assert_eq!(shown, "␍␊␉");
            assert!(text::is_active('\x1b') && text::is_true("1"));
            assert_eq!(text::suggest("cuont", &["count"]), "did you mean `count`?");
            assert_eq!(text::counted(2, "file"), "2 files");
        }
    };
}

paths_under!(provebox_facets);
paths_under!(provebox_sdk);

#[test]
fn what_a_runner_updates_with() {
    use provebox_sdk::update::{Edit, Objection, apply};

    let edit: Edit = (0..1, "b".into());
    assert_eq!(apply("a", &[edit]).unwrap(), "b");
    assert_eq!(Objection::to_result(Some(127), b""), Some(Objection::MissingProgram));
    assert_eq!(Objection::Other("why".into()).to_string(), "why");
}
