// Sending events, and the blocks that push and pop the hub's scopes.

#include <stdio.h>
#include <stdlib.h>

#include "testing.h"

typedef provebox_plugin_facets_event_t event;
typedef provebox_plugin_facets_info_t info;

pb_frame pb_frame_of(pb_site at) { return (pb_frame){.file = pb_lend(at.file), .line = at.line}; }

static bool proceed(provebox_plugin_hub_flow_t flow) {
    if (flow == PROVEBOX_PLUGIN_HUB_FLOW_OVER) provebox_plugin_hub_exit();
    return flow == PROVEBOX_PLUGIN_HUB_FLOW_OPEN;
}

bool pb_settle(void) { return proceed(provebox_plugin_hub_current_flow()); }

static void send(pb_site at, event facets) {
    facets.trace.frame.is_some = true;
    facets.trace.frame.val = pb_frame_of(at);
    fflush(stdout);
    proceed(provebox_plugin_hub_send(&facets));
}

static wit_option_string_t details(const char *text) {
    return (wit_option_string_t){text && *text, pb_lend(text)};
}

static info message(bool debug, const char *text) {
    const char *tag = debug ? "DIAG" : "NOTE";
    return (info){.tag = pb_lend(tag), .details = pb_lend(text), .debug = debug};
}

bool pb_report(pb_site at, bool pass, const char *name, const char *why) {
    info diagnostic = message(true, why);
    send(at, (event){.assert = {true, {.pass = pass, .details = details(name)}},
                     .info = {&diagnostic, why ? 1 : 0}});
    return pass;
}

bool pb_ok_at(pb_site at, bool pass, const char *name) { return pb_report(at, pass, name, NULL); }

void pb_skip_at(pb_site at, const char *reason, const char *name) {
    provebox_plugin_facets_amnesty_t amnesty = {.tag = pb_lend("skip"), .details = details(reason)};
    send(at, (event){.assert = {true, {.pass = true, .details = details(name)}},
                     .amnesty = {&amnesty, 1}});
}

void pb_info_at(pb_site at, bool debug, const char *text) {
    info only = message(debug, text);
    send(at, (event){.info = {&only, 1}});
}

void pb_plan_at(pb_site at, uint64_t count) { send(at, (event){.plan = {true, {.count = count}}}); }

void pb_skip_all_at(pb_site at, const char *reason) {
    send(at, (event){.plan = {true, {.skip = true, .details = details(reason)}}});
}

void pb_bail_out_at(pb_site at, const char *reason) {
    provebox_plugin_facets_control_t halt = {
        .halt = true, .terminate = {true, 255}, .details = details(reason)};
    send(at, (event){.control = {true, halt}});
}

void pb_done_testing_at(pb_site at) {
    pb_frame frame = pb_frame_of(at);
    provebox_plugin_hub_done_testing(&frame);
    pb_settle();
}

void pb_abort_at(pb_site at, const char *text) {
    wit_string_t why = pb_lend(pb_format("error at %s line %u: %s", at.file, at.line, text));
    pb_frame frame = pb_frame_of(at);
    fflush(stdout);
    provebox_plugin_hub_abort(&why, &frame);
    abort();
}

static void leave_subtest(const pb_block *block) {
    (void)block;
    provebox_plugin_hub_pop_subtest();
    pb_settle();
}

pb_block pb_enter_subtest(pb_site at, const char *name, bool buffered) {
    wit_string_t title = pb_lend(name);
    pb_frame frame = pb_frame_of(at);
    provebox_plugin_hub_push_subtest(&title, buffered, &frame);
    return (pb_block){.pending = true, .leave = leave_subtest};
}

static void leave_todo(const pb_block *block) {
    (void)block;
    provebox_plugin_hub_pop_todo();
}

pb_block pb_enter_todo(const char *reason) {
    wit_string_t why = pb_lend(reason);
    provebox_plugin_hub_push_todo(&why);
    return (pb_block){.pending = true, .leave = leave_todo};
}

static void leave_context(const pb_block *block) {
    provebox_plugin_contexts_release(block->context);
}

pb_block pb_enter_context(pb_site at) {
    pb_frame frame = pb_frame_of(at);
    provebox_plugin_contexts_context_t context;
    provebox_plugin_contexts_acquire(NULL, &frame, NULL, &context);
    provebox_plugin_facets_frame_free(&context.at);
    return (pb_block){.pending = true, .leave = leave_context, .context = context.id};
}
