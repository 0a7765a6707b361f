#include "daemon/cluster/panel_gather.h"

#include "proto/base/json.h"
#include "proto/json_load.h"
#include "proto/json_tree.h"

enum { DEPTH = 2 };

static bool add_answer(json_t *parts, const tv_bytes *answer, tv_error *error) {
    json_t *root = tv_json_load((const char *)answer->data, answer->size, DEPTH, error);
    const bool ok = root && (json_object_update(parts, json_object_get(root, "parts")) == 0 ||
                             TV_FAIL_MEMORY(error));
    json_decref(root);
    return ok;
}

/* Leaves in `question` those of the symbols that one partition has, and gives them. NULL when out
 * of memory. */
static const json_t *narrow(json_t *question, const json_t *symbols,
                            const tv_partition *partition) {
    json_t *own = json_array();
    if (json_object_set_new(question, "symbols", own) != 0)
        return NULL;
    for (size_t i = 0; i < json_array_size(symbols); i++) {
        json_t *symbol = json_array_get(symbols, i);
        if (json_is_string(symbol) &&
            tv_partition_of(partition->nats, json_string_value(symbol)) == partition->index &&
            json_array_append(own, symbol) != 0)
            return NULL;
    }
    return own;
}

bool tv_gather_panel_parts(const tv_forwarded *command, tv_forward_fn *ask_owner, tv_bytes *reply,
                           tv_error *error) {
    json_t *question = tv_json_load(command->json, command->size, DEPTH, error);
    json_t *symbols = json_incref(json_object_get(question, "symbols")), *parts = json_object();
    tv_bytes json = {0};
    bool ok = question && (parts || TV_FAIL_MEMORY(error));
    for (unsigned i = 0; ok && i < command->partitions->nats->partitions; i++) {
        const json_t *own = narrow(question, symbols, &command->partitions[i]);
        if (own && json_array_size(own) == 0)
            continue;
        tv_bytes_clear(&json);
        tv_put_json_tree(&json, question);
        const tv_forwarded narrowed = {command->partitions,
                                       json_string_value(json_array_get(own, 0)),
                                       (const char *)json.data, json.size};
        ok = ((own && !json.failed) || TV_FAIL_MEMORY(error)) &&
             ask_owner(&narrowed, reply, error) && add_answer(parts, reply, error);
    }
    tv_bytes_free(&json);
    if (ok) {
        tv_bytes_clear(reply);
        tv_open_object(reply, NULL);
        tv_member_flag(reply, "ok", true);
        tv_member_name(reply, "parts");
        tv_put_json_tree(reply, parts);
        tv_close_object(reply);
    }
    json_decref(parts);
    json_decref(symbols);
    json_decref(question);
    return ok;
}
