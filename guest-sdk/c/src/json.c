#include "json.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "wire.h"

// Each letter that may follow a backslash, and what it stands for.
static const char LETTERS[] = "\"\\bfnrt", ESCAPED[] = "\"\\\b\f\n\r\t";

static void write_string(FILE *out, const char *text, size_t length) {
    fputc('"', out);
    for (size_t i = 0; i < length; i++) {
        const char *escaped = memchr(ESCAPED, text[i], strlen(ESCAPED));
        if (escaped) fprintf(out, "\\%c", LETTERS[escaped - ESCAPED]);
        else if ((uint8_t)text[i] < ' ') fprintf(out, "\\u%04x", text[i]);
        else fputc(text[i], out);
    }
    fputc('"', out);
}

static void write_value(FILE *out, pb_value value) {
    switch (value.kind) {
    case PB_NULL: fputs("null", out); break;
    case PB_BOOLEAN: fputs(value.boolean ? "true" : "false", out); break;
    case PB_INTEGER: fprintf(out, "%" PRId64, value.integer); break;
    case PB_FLOAT: fprintf(out, "%.17g", value.number); break;
    case PB_TEXT:
    case PB_BYTES: write_string(out, value.text, value.length); break;
    case PB_ERROR: write_string(out, value.text, strlen(value.text)); break;
    case PB_ITEMS:
    case PB_KEYS:
        fputc(value.kind == PB_KEYS ? '{' : '[', out);
        for (size_t i = 0; i < value.length; i++) {
            if (i > 0) fputs(", ", out);
            if (value.kind == PB_KEYS) {
                write_string(out, value.items[i].key, strlen(value.items[i].key));
                fputs(": ", out);
            }
            write_value(out, value.items[i]);
        }
        fputc(value.kind == PB_KEYS ? '}' : ']', out);
    }
}

const char *pb_to_json(pb_value value) {
    char *buffer;
    size_t length;
    FILE *out = open_memstream(&buffer, &length);
    write_value(out, value);
    fclose(out);
    const char *json = pb_bytes(buffer, length).text;
    free(buffer);
    return json;
}

static uint32_t read_hex(const char **next) {
    char digits[5] = {0};
    memcpy(digits, *next, 4);
    *next += 4;
    return strtoul(digits, NULL, 16);
}

// Reads what follows `\u`, and gives the end of the UTF-8 that it wrote.
static char *read_code_point(const char **next, char *out) {
    uint32_t code = read_hex(next);
    if (code >= 0xd800 && code < 0xdc00 && strncmp(*next, "\\u", 2) == 0) {
        *next += 2;
        code = 0x10000 + ((code & 0x3ff) << 10 | (read_hex(next) & 0x3ff));
    }
    int tail = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)((tail > 0 ? 0xff80 >> tail : 0) | code >> 6 * tail);
    while (tail-- > 0) *out++ = (char)(0x80 | (code >> 6 * tail & 0x3f));
    return out;
}

static pb_value read_string(const char **next) {
    const char *end = ++*next;
    while (*end != '"') end += *end == '\\' ? 2 : 1;
    char *text = pb_allocate(end - *next + 1), *out = text;
    while (*next < end) {
        bool escaped = **next == '\\';
        *next += escaped;
        char character = *(*next)++;
        const char *letter = escaped ? strchr(LETTERS, character) : NULL;
        if (escaped && character == 'u') out = read_code_point(next, out);
        else *out++ = letter ? ESCAPED[letter - LETTERS] : character;
    }
    ++*next;
    return (pb_value){.kind = PB_TEXT, .text = text, .length = out - text};
}

static pb_value read_number(const char **next) {
    char *integer_end, *end;
    double number = strtod(*next, &end);
    errno = 0;
    int64_t integer = strtoll(*next, &integer_end, 10);
    *next = end;
    return integer_end == end && errno == 0 ? pb_integer(integer) : pb_float(number);
}

static char peek(const char **next) {
    *next += strspn(*next, " \t\r\n,:");
    return **next;
}

static pb_value read_value(const char **next);

static pb_value read_collection(const char **next) {
    bool keyed = *(*next)++ == '{';
    pb_value *items = NULL;
    size_t length = 0;
    while (peek(next) != (keyed ? '}' : ']')) {
        const char *key = keyed ? read_string(next).text : NULL;
        items = realloc(items, (length + 1) * sizeof *items);
        items[length] = read_value(next);
        items[length++].key = key;
    }
    ++*next;
    pb_value collection = keyed ? pb_table(items, length) : pb_list(items, length);
    free(items);
    return collection;
}

static pb_value read_value(const char **next) {
    switch (peek(next)) {
    case '"': return read_string(next);
    case '[':
    case '{': return read_collection(next);
    case 'n': *next += strlen("null"); return pb_null();
    case 't': *next += strlen("true"); return pb_boolean(true);
    case 'f': *next += strlen("false"); return pb_boolean(false);
    default: return read_number(next);
    }
}

pb_value pb_from_json(const char *json) { return read_value(&json); }
