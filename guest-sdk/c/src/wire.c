#include "wire.h"

#include <stdlib.h>
#include <string.h>

typedef provebox_plugin_data_node_t node;

// The length of the character that starts `text`, or 0 if it is not UTF-8.
static size_t character_length(const uint8_t *text, size_t room) {
    static const uint32_t least[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    if (text[0] < 0x80) return 1;
    size_t length = text[0] >= 0xf0 ? 4 : text[0] >= 0xe0 ? 3 : 2;
    if (text[0] < 0xc0 || text[0] > 0xf4 || length > room) return 0;
    uint32_t code = text[0] & (0x7f >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80) return 0;
        code = code << 6 | (text[i] & 0x3f);
    }
    bool surrogate = code >= 0xd800 && code <= 0xdfff;
    return code < least[length] || code > 0x10ffff || surrogate ? 0 : length;
}

size_t pb_valid_length(const char *text, size_t length) {
    size_t valid = 0;
    for (size_t step = 1; valid < length && step > 0; valid += step) {
        step = character_length((const uint8_t *)text + valid, length - valid);
    }
    return valid;
}

wit_string_t pb_lend(const char *text) {
    wit_string_t string;
    wit_string_set(&string, text ? text : "");
    size_t valid = pb_valid_length(text, string.len);
    if (valid == string.len) return string;

    char *copy = memcpy(pb_allocate(string.len), text, string.len);
    for (; valid < string.len; valid += pb_valid_length(copy + valid, string.len - valid)) {
        copy[valid] = '?';
    }
    return (wit_string_t){(uint8_t *)copy, string.len};
}

const char *pb_copy(wit_string_t string) { return pb_bytes(string.ptr, string.len).text; }

// The bindings free nothing that is empty, so nothing is allocated for it.
static void *owned(size_t size) { return size > 0 ? malloc(size) : NULL; }

static uint8_t *duplicate(const void *bytes, size_t length) {
    return length > 0 ? memcpy(owned(length), bytes, length) : NULL;
}

wit_string_t pb_own(const char *text) {
    wit_string_t lent = pb_lend(text);
    return (wit_string_t){duplicate(lent.ptr, lent.len), lent.len};
}

static pb_value take(const node **next) {
    const node *first = (*next)++;
    switch (first->tag) {
    case PROVEBOX_PLUGIN_DATA_NODE_BOOLEAN: return pb_boolean(first->val.boolean);
    case PROVEBOX_PLUGIN_DATA_NODE_INTEGER: return pb_integer(first->val.integer);
    case PROVEBOX_PLUGIN_DATA_NODE_FLOAT: return pb_float(first->val.float_);
    case PROVEBOX_PLUGIN_DATA_NODE_BYTES:
        return pb_bytes(first->val.bytes.ptr, first->val.bytes.len);
    case PROVEBOX_PLUGIN_DATA_NODE_TEXT: {
        pb_value text = pb_bytes(first->val.text.ptr, first->val.text.len);
        text.kind = PB_TEXT;
        return text;
    }
    case PROVEBOX_PLUGIN_DATA_NODE_ITEMS:
    case PROVEBOX_PLUGIN_DATA_NODE_KEYS: {
        bool keyed = first->tag == PROVEBOX_PLUGIN_DATA_NODE_KEYS;
        size_t length = keyed ? first->val.keys.len : first->val.items;
        pb_value *items = pb_allocate(length * sizeof *items);
        for (size_t i = 0; i < length; i++) {
            items[i] = take(next);
            if (keyed) items[i].key = pb_copy(first->val.keys.ptr[i]);
        }
        return keyed ? pb_table(items, length) : pb_list(items, length);
    }
    default: return pb_null();
    }
}

// The host has checked that the nodes form one tree.
pb_value pb_decode(pb_nodes nodes) {
    const node *next = nodes.ptr;
    return take(&next);
}

static size_t count_nodes(pb_value value) {
    size_t count = 1;
    for (size_t i = 0; value.items && i < value.length; i++) count += count_nodes(value.items[i]);
    return count;
}

static node node_of(pb_value value) {
    size_t length = value.length;
    switch (value.kind) {
    case PB_BOOLEAN: return (node){PROVEBOX_PLUGIN_DATA_NODE_BOOLEAN, {.boolean = value.boolean}};
    case PB_INTEGER: return (node){PROVEBOX_PLUGIN_DATA_NODE_INTEGER, {.integer = value.integer}};
    case PB_FLOAT: return (node){PROVEBOX_PLUGIN_DATA_NODE_FLOAT, {.float_ = value.number}};
    case PB_ITEMS: return (node){PROVEBOX_PLUGIN_DATA_NODE_ITEMS, {.items = length}};
    case PB_TEXT: {
        wit_string_t text = {duplicate(value.text, length), length};
        return (node){PROVEBOX_PLUGIN_DATA_NODE_TEXT, {.text = text}};
    }
    case PB_BYTES: {
        wit_list_u8_t bytes = {duplicate(value.text, length), length};
        return (node){PROVEBOX_PLUGIN_DATA_NODE_BYTES, {.bytes = bytes}};
    }
    case PB_KEYS: {
        wit_list_string_t keys = {owned(length * sizeof *keys.ptr), length};
        for (size_t i = 0; i < length; i++) keys.ptr[i] = pb_own(value.items[i].key);
        return (node){PROVEBOX_PLUGIN_DATA_NODE_KEYS, {.keys = keys}};
    }
    default: return (node){.tag = PROVEBOX_PLUGIN_DATA_NODE_NULL};
    }
}

static void put(pb_nodes *nodes, pb_value value) {
    nodes->ptr[nodes->len++] = node_of(value);
    for (size_t i = 0; value.items && i < value.length; i++) put(nodes, value.items[i]);
}

pb_nodes pb_encode(pb_value value) {
    pb_nodes nodes = {owned(count_nodes(value) * sizeof(node)), 0};
    put(&nodes, value);
    return nodes;
}

static const char *join(wit_list_string_t words, const char *separator) {
    const char *text = "";
    for (size_t i = 0; i < words.len; i++) {
        text = pb_format("%s%s%s", text, i > 0 ? separator : "", pb_copy(words.ptr[i]));
    }
    return text;
}

// The path goes into the message: it is about the callee's arguments, not the caller's.
pb_value pb_decode_error(const pb_call_error *error) {
    const char *path = join(error->path, ".");
    const provebox_plugin_data_cause_t *cause = &error->cause;
    if (cause->tag == PROVEBOX_PLUGIN_DATA_CAUSE_UNKNOWN_KEY) {
        const char *known = join(cause->val.unknown_key, ", ");
        return pb_failed(pb_format("unknown key `%s`; the keys are %s", path, known));
    }
    bool invalid = cause->tag == PROVEBOX_PLUGIN_DATA_CAUSE_INVALID;
    const char *why = pb_copy(invalid ? cause->val.invalid : cause->val.failed);
    return pb_failed(*path ? pb_format("`%s`%s %s", path, invalid ? "" : ":", why) : why);
}

// An error with `items` is an unknown key, and they are the known ones.
pb_call_error pb_encode_error(pb_value error) {
    if (!error.key) {
        return (pb_call_error){
            .cause = {PROVEBOX_PLUGIN_DATA_CAUSE_FAILED, {.failed = pb_own(error.text)}}};
    }
    wit_list_string_t path = {owned(sizeof *path.ptr), 1};
    path.ptr[0] = pb_own(error.key);
    if (!error.items) {
        return (pb_call_error){
            path, {PROVEBOX_PLUGIN_DATA_CAUSE_INVALID, {.invalid = pb_own(error.text)}}};
    }
    wit_list_string_t known = {owned(error.length * sizeof *known.ptr), error.length};
    for (size_t i = 0; i < known.len; i++) known.ptr[i] = pb_own(error.items[i].text);
    return (pb_call_error){path, {PROVEBOX_PLUGIN_DATA_CAUSE_UNKNOWN_KEY, {.unknown_key = known}}};
}
