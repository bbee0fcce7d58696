// What makes a component a tool.

#include <string.h>

#include "../testing.h"

static const char *const KINDS[] = {
    [PB_BOOLEAN] = "true or false", [PB_INTEGER] = "an integer", [PB_FLOAT] = "a number",
    [PB_TEXT] = "a string",         [PB_BYTES] = "a string",     [PB_ITEMS] = "a list",
    [PB_KEYS] = "a table",
};

static bool is_known(const char *key) {
    const pb_parameter *each = provebox_tool.parameters;
    while (each->key && strcmp(each->key, key) != 0) each++;
    return each->key != NULL;
}

static pb_value unknown_key(const char *key) {
    pb_value error = pb_invalid(key, "is not a known key");
    while (provebox_tool.parameters[error.length].key) error.length++;
    pb_value *known = pb_allocate(error.length * sizeof *known);
    for (size_t i = 0; i < error.length; i++) known[i] = pb_text(provebox_tool.parameters[i].key);
    error.items = known;
    return error;
}

// A whole number does for a float, and text for bytes.
static pb_value widened(pb_value arg, pb_kind kind) {
    if (kind == PB_FLOAT && arg.kind == PB_INTEGER) return pb_keyed(arg.key, pb_float(arg.integer));
    if (kind == PB_BYTES && arg.kind == PB_TEXT) arg.kind = PB_BYTES;
    return arg;
}

// The arguments, or why they are refused.
static pb_value checked(pb_value args) {
    if (!provebox_tool.parameters) return args;
    if (args.kind != PB_KEYS) return pb_failed("the arguments must be a table");
    for (size_t i = 0; i < args.length; i++) {
        if (!is_known(args.items[i].key)) return unknown_key(args.items[i].key);
    }
    pb_value *accepted = pb_allocate(args.length * sizeof *accepted);
    size_t count = 0;
    for (const pb_parameter *each = provebox_tool.parameters; each->key; each++) {
        pb_value arg = widened(pb_get(args, each->key), each->kind);
        if (arg.kind == PB_NULL && each->optional) continue;
        if (arg.kind == PB_NULL) return pb_invalid(each->key, "is missing");
        if (each->kind != PB_NULL && arg.kind != each->kind) {
            return pb_invalid(each->key, pb_format("must be %s", KINDS[each->kind]));
        }
        accepted[count++] = arg;
    }
    return pb_table(accepted, count);
}

static pb_value take_arguments(pb_nodes *nodes) {
    pb_value args = pb_decode(*nodes);
    provebox_plugin_data_value_free(nodes);
    return checked(args);
}

static bool conclude(pb_value result, pb_call_error *error) {
    if (result.kind == PB_ERROR) *error = pb_encode_error(result);
    pb_end_call();
    return result.kind != PB_ERROR;
}

bool exports_provebox_plugin_tool_api_call(pb_nodes *nodes, pb_nodes *returned,
                                           pb_call_error *error) {
    pb_enter_scratch();
    pb_value args = take_arguments(nodes);
    pb_value result = args.kind == PB_ERROR ? args : provebox_tool.run(args);
    if (result.kind != PB_ERROR) *returned = pb_encode(result);
    return conclude(result, error);
}

bool exports_provebox_plugin_tool_api_check(pb_nodes *nodes, wit_option_string_t *name,
                                            pb_call_error *error) {
    name->is_some = false;
    return conclude(take_arguments(nodes), error);
}
