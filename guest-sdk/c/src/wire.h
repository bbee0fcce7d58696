// The SDK's memory, and conversions to and from wit-bindgen's types.

#ifndef PROVEBOX_WIRE_H
#define PROVEBOX_WIRE_H

#include "provebox_value.h"
#include "wit.h"

typedef provebox_plugin_data_value_t pb_nodes;
typedef provebox_plugin_data_call_error_t pb_call_error;

// Zeroed memory that lasts until `pb_end_call`.
void *pb_allocate(size_t size);
// Frees that memory, and flushes stdout.
void pb_end_call(void);

// How many bytes at the start of `text` are UTF-8.
size_t pb_valid_length(const char *text, size_t length);

// Borrows the text, unless it has to replace bytes that are not UTF-8, which would be a trap.
wit_string_t pb_lend(const char *text);
const char *pb_copy(wit_string_t string);

pb_value pb_decode(pb_nodes nodes);
pb_value pb_decode_error(const pb_call_error *error);

// These give memory from malloc, as an export must.
wit_string_t pb_own(const char *text);
pb_nodes pb_encode(pb_value value);
pb_call_error pb_encode_error(pb_value error);

#endif
