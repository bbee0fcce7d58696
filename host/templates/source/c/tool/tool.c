// A tool that asserts how many lines a file has.

#include <errno.h>
#include <provebox.h>
#include <stdio.h>
#include <string.h>

static pb_value run(pb_value args) {
    const char *path = pb_get(args, "path").text;
    FILE *file = fopen(path, "rb");
    if (!file) return pb_failed(pb_format("%s: %s", path, strerror(errno)));

    int lines = 0;
    for (int before = '\n', byte; (byte = getc(file)) != EOF; before = byte) {
        lines += before == '\n';
    }
    fclose(file);
    return pb_boolean(pb_is(lines, pb_get(args, "count"), pb_format("lines in %s", path)));
}

static const pb_parameter parameters[] = {
    {.key = "path", .kind = PB_TEXT},
    {.key = "count", .kind = PB_INTEGER},
    {0},
};

const pb_tool provebox_tool = {.parameters = parameters, .run = run};
