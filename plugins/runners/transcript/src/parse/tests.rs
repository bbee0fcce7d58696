use super::*;

fn outline(transcript: &Transcript<'_>) -> Vec<String> {
    let show = |command: &Command<'_>| {
        format!("{} {:?} {:?}", command.line, command.script, command.output)
    };
    transcript.commands.iter().map(show).collect()
}

#[test]
fn cram_has_commands_continuations_output_and_prose() {
    let transcript = Transcript::cram("Prose\n  $ a\n  > b\n  c\n  > d\n  \n\n  stray\n  $ e", 2);
    assert_eq!(outline(&transcript), [r#"2 ["a", "b"] ["c", "> d", ""]"#, r#"9 ["e"] []"#]);
    assert_eq!(transcript.strays, [8]);
}

#[test]
fn markdown_has_console_fences_wherever_they_are() {
    let source = "````text\n```console\n$ no\n```\n````\n1. ~~~console\n   $ a\n   ```\n   ~~~\n> ``` console\n> $ b\n>\n> c\n> ```\n";
    assert_eq!(
        outline(&Transcript::markdown(source)),
        [r#"7 ["a"] ["```"]"#, r#"11 ["b"] ["", "c"]"#]
    );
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
    ];
    for seed in 0..5000 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let source: String = (0..30).map(|_| *rng.choice(PIECES).unwrap()).collect();
        let parse = |source| {
            if seed % 2 == 0 { Transcript::cram(source, 2) } else { Transcript::markdown(source) }
        };
        let (before, mut edited) = (parse(&source), source.clone());
        for command in before.commands.iter().rev() {
            let (bytes, text) = command.replace(command.output.len(), &["new", ""], &source);
            edited.replace_range(bytes, &text);
        }
        let after = parse(&edited);
        assert!(after.commands.iter().all(|command| command.output == ["new", ""]), "seed {seed}");
        assert!(
            after.commands.iter().map(|c| &c.script).eq(before.commands.iter().map(|c| &c.script)),
            "seed {seed}"
        );
    }
}
