use super::*;

const CRAM: Syntax = Syntax::Cram { indent: 2 };

fn markdown(source: &str) -> Transcript {
    Transcript::parse(source, Syntax::Markdown)
}

fn outline(transcript: &Transcript) -> Vec<String> {
    let show =
        |command: &Command| format!("{} {:?} {:?}", command.line, command.script, command.output);
    transcript.commands.iter().map(show).collect()
}

fn passed_over(transcript: &Transcript) -> Vec<u32> {
    transcript.passed_over.iter().map(|(line, _)| *line).collect()
}

#[test]
fn cram_has_commands_continuations_output_and_prose() {
    let source = "Prose\n  $ a\n  > b\n  c\n  > d\n  \n\n  stray\n  $ e\n\t$ f";
    let transcript = Transcript::parse(source, CRAM);
    assert_eq!(outline(&transcript), [r#"2 ["a", "b"] ["c", "> d", ""]"#, r#"9 ["e"] []"#]);
    assert_eq!((&transcript.strays[..], &passed_over(&transcript)[..]), (&[8][..], &[10][..]));
}

#[test]
fn markdown_has_console_fences_wherever_they_are() {
    let source = "````text\n```console\n$ no\n```\n````\n1. ~~~console\n   $ a\n   ```\n   ~~~\n> ``` console\n> $ b\n>\n> c\n> ```\n";
    assert_eq!(outline(&markdown(source)), [r#"7 ["a"] ["```"]"#, r#"11 ["b"] ["", "c"]"#]);
}

#[test]
fn a_fence_ends_with_its_container() {
    let source = "> ```text\n> a\n\n- ```\n  b\n```console\n$ c\n```\n";
    assert_eq!(outline(&markdown(source)), [r#"7 ["c"] []"#]);
}

#[test]
fn in_markdown_a_backslash_continues_a_command() {
    let source = "```console\n$ a \\\n  b \\\n> c \\\\\nd\n```\n";
    assert_eq!(outline(&markdown(source)), [r#"2 ["a \\", "  b \\", "c \\\\"] ["d"]"#]);
}

#[test]
fn only_what_is_not_hidden_on_purpose_is_noticed() {
    for (source, noticed) in [
        ("<!--\n\n```console\n$ a\n```\n\n-->\n", None),
        ("```console,ignore\n$ a\n```\n", None),
        ("```console\nonly output\n```\n", None),
        ("```sh\necho $a\n```\n", None),
        ("```shell-session\n# a\n```\n", Some(1)),
        ("```sh\n$ a\n```\n", Some(2)),
        ("```console\nme@host:~$ a\n```\n", Some(2)),
        ("Text.\n\n    ```console\n    $ a\n    ```\n", Some(4)),
        ("<details>\n```console\n$ a\n```\n", Some(3)),
    ] {
        let transcript = markdown(source);
        assert_eq!(transcript.commands, [], "{source}");
        assert_eq!(passed_over(&transcript), Vec::from_iter(noticed), "{source}");
    }
}

#[test]
fn a_fence_knows_whether_it_was_closed() {
    for (source, is_closed) in [
        ("```console\n$ a\n```", true),
        ("> ```console\n> $ a\n> ```\n\nText\n", true),
        ("```console\n$ a\n", false),
        ("```console\n$ a", false),
        ("> ```console\n> $ a\n\nText\n", false),
        ("- ```console\n  $ a\n\n\nText\n", false),
        ("```console\n$ a\n\nText\n\n```\ncode\n```\n", false),
    ] {
        let fence = markdown(source).commands[0].fence;
        assert_eq!(fence, Some(Fence { mark: '`', is_closed }), "{source}");
    }
}

/// Whatever the text, replacing every command's output changes nothing else.
#[test]
fn an_edit_touches_only_its_own_lines() {
    const PIECES: &[&str] = &[
        "\n",
        "\n",
        "\n  ",
        "\n  $ ",
        "\n$ ",
        "  ",
        "> ",
        "é",
        "a",
        "\n```",
        "\n```console",
        "~~~",
        "\t",
        "\n<!--",
        "-->",
    ];
    for seed in 0..5000 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let source: String = (0..30).map(|_| *rng.choice(PIECES).unwrap()).collect();
        let syntax = if seed % 2 == 0 { CRAM } else { Syntax::Markdown };
        let (before, mut edited) = (Transcript::parse(&source, syntax), source.clone());
        for command in before.commands.iter().rev() {
            let (bytes, text) = command.replace(&["".into(), "new".into()], &source);
            edited.replace_range(bytes, &text);
        }
        let after = Transcript::parse(&edited, syntax);
        assert!(after.commands.iter().all(|c| c.expected(0) == ["", "new"]), "{source:?}");
        let scripts =
            [after, before].map(|t| Vec::from_iter(t.commands.into_iter().map(|c| c.script)));
        assert_eq!(scripts[0], scripts[1], "{source:?}");
    }
}
