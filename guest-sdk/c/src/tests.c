// The named parts of a test, which the user can list and choose.

#include <stdio.h>

#include "testing.h"

// The test under way. Tests do not nest.
static struct {
    const char *name;
    pb_site at;
    uint64_t assertions_before;
} current;

static uint64_t assertions(void) {
    provebox_plugin_hub_list_level_t hubs;
    provebox_plugin_hub_stack(&hubs);
    uint64_t count = hubs.ptr[0].totals.count;
    provebox_plugin_hub_list_level_free(&hubs);
    return count;
}

static void leave_test(const pb_block *block) {
    (void)block;
    if (assertions() == current.assertions_before) {
        pb_report(current.at, false, current.name, "the test made no assertion");
    }
    fflush(stdout);
    provebox_plugin_tests_end();
}

static void leave_unchosen(const pb_block *block) { (void)block; }

pb_block pb_enter_test(pb_site at, const char *const *name_and_tags, size_t length) {
    // The line stays 0: the test file is the component, which has none.
    provebox_plugin_tests_test_t test = {.name = pb_lend(name_and_tags[0])};
    test.tags = (wit_list_string_t){pb_allocate(length * sizeof *test.tags.ptr), length - 1};
    for (size_t i = 1; i < length; i++) test.tags.ptr[i - 1] = pb_lend(name_and_tags[i]);
    test.notes = pb_encode(pb_null());
    fflush(stdout);
    bool is_chosen = provebox_plugin_tests_start(&test);
    provebox_plugin_data_value_free(&test.notes);
    if (!is_chosen) return (pb_block){.pending = false, .leave = leave_unchosen};

    current.name = pb_copy(test.name);
    current.at = at;
    current.assertions_before = assertions();
    return (pb_block){.pending = true, .leave = leave_test};
}
