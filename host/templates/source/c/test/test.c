// A test of `sort`.

#include <provebox.h>
#include <stdio.h>

void provebox_test(void) {
    pb_command(PB_WORDS("sort"), PB_KEY("stdin", "b\na\n"), PB_KEY("stdout", "a\nb\n"));
    pb_command(PB_WORDS("sort", "missing"), PB_KEY("status", 2),
               PB_KEY("stderr", PB_REGEX("missing")));

    PB_SUBTEST("from a file") {
        FILE *numbers = fopen("numbers", "w");
        if (!numbers) pb_abort("cannot write the numbers");
        fputs("10\n9\n", numbers);
        fclose(numbers);

        pb_value output =
            pb_command(PB_WORDS("sort", "-n", "numbers"), PB_KEY("stdout", PB_REGEX("9")));
        pb_is(pb_get(output, "stdout"), "9\n10\n", "sorts by value");
    }
}
