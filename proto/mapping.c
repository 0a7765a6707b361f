#include "proto/mapping.h"

#include "proto/base/bytes.h"
#include "proto/base/words.h"
#include "proto/decoding.h"
#include "proto/json_load.h"
#include "proto/selector.h"

#include <stdlib.h>
#include <string.h>

enum { CONDITIONS_MAX = 8 };
static const char separators[] = " \t\r\n,";

typedef struct {
    tv_match_rule items[CONDITIONS_MAX];
    size_t count;
} conditions;

struct tv_mapping {
    tv_selector fields[TV_FIELD_ID_COUNT], each, id;
    const char *within_each; /* the rest of the path, after a step that is * */
    conditions wheres, skips;
    char text[]; /* cut into the pieces that the above point to */
};

static bool parse_condition(conditions *list, const char *key, char *text, tv_error *error) {
    if (list->count == CONDITIONS_MAX)
        return TV_FAIL(error, TV_ERR_LIMIT, "a mapping takes at most %d %s entries", CONDITIONS_MAX,
                       key);
    tv_match_rule *added = &list->items[list->count++];
    return tv_match_rule_parse(text, added, error) &&
           (added->values || added->subject.pattern ||
            TV_FAIL(error, TV_ERR_INVALID,
                    "%s needs PATH:VALUE or PATH~PATTERN, as in %s=type:trade", key, key));
}

#define TICK_KEY(id, name) name,
#define BAR_KEY(id, name) "bar." name,
static const char *const keys[TV_FIELD_ID_COUNT] = {TV_TICK_FIELDS(TICK_KEY)
                                                        TV_BAR_FIELDS(BAR_KEY)};

static bool refuse_key(const char *key, tv_error *error) {
    const tv_field_id in_bar = tv_bar_field_find(key, strlen(key));
    if (in_bar < TV_FIELD_ID_COUNT)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "a mapping has no key \"%s\": if each message is a bar, write %s", key,
                       keys[in_bar]);
    tv_nearest nearest = {.word = key};
    for (tv_field_id id = 0; id < TV_FIELD_ID_COUNT; id++)
        tv_nearest_offer(&nearest, keys[id]);
    tv_nearest_offer(&nearest, "each");
    tv_nearest_offer(&nearest, "where");
    tv_nearest_offer(&nearest, "skip");
    tv_nearest_offer(&nearest, "id");
    return TV_FAIL(error, TV_ERR_INVALID, "a mapping has no key \"%.64s\": did you mean %s?", key,
                   nearest.best);
}

static tv_selector *selector_named(tv_mapping *mapping, const char *key) {
    for (tv_field_id id = 0; id < TV_FIELD_ID_COUNT; id++)
        if (strcmp(key, keys[id]) == 0)
            return &mapping->fields[id];
    if (strcmp(key, "id") == 0)
        return &mapping->id;
    return strcmp(key, "each") == 0 ? &mapping->each : NULL;
}

static bool parse_entry(tv_mapping *mapping, char *key, tv_error *error) {
    char *value = strchr(key, '=');
    if (!value)
        return TV_FAIL(error, TV_ERR_INVALID, "\"%.64s\" is not KEY=PATH, as in price=data.p", key);
    *value++ = '\0';
    if (strcmp(key, "where") == 0)
        return parse_condition(&mapping->wheres, key, value, error);
    if (strcmp(key, "skip") == 0)
        return parse_condition(&mapping->skips, key, value, error);
    tv_selector *target = selector_named(mapping, key);
    if (!target)
        return refuse_key(key, error);
    if (target->from)
        return TV_FAIL(error, TV_ERR_INVALID, "the mapping gives %s twice", key);
    char *star = target == &mapping->each ? strstr(value, ".*.") : NULL;
    if (star) {
        *star = '\0';
        mapping->within_each = star + strlen(".*.");
    }
    return tv_selector_parse(value, target, error);
}

/* Ends the entry at `text` with a NUL, and returns what follows. */
static char *cut_entry(char *text) {
    for (bool quoted = false; *text && (quoted || !strchr(separators, *text)); text++)
        quoted ^= *text == '\'';
    if (*text)
        *text++ = '\0';
    return text;
}

static void default_to_own_name(tv_mapping *mapping, tv_field_id id) {
    if (!mapping->fields[id].from)
        mapping->fields[id] = (tv_selector){TV_FROM_ITEM, tv_field_name(id), NULL};
}

static bool complete(tv_mapping *mapping, tv_error *error) {
    const tv_selector *fields = mapping->fields;
    if (!fields[TV_FIELD_BID].from != !fields[TV_FIELD_ASK].from)
        return TV_FAIL(error, TV_ERR_INVALID, "a mapping needs both bid and ask, or neither");
    if (mapping->each.from > TV_FROM_ROOT)
        return TV_FAIL(error, TV_ERR_INVALID, "each must be a path to an array");
    for (tv_field_id id = TV_FIELD_IN_BAR; id < TV_FIELD_ID_COUNT; id++)
        if (fields[id].from && !fields[TV_FIELD_BAR].from)
            mapping->fields[TV_FIELD_BAR] = (tv_selector){TV_FROM_CONSTANT, "yes", NULL};
    default_to_own_name(mapping, TV_FIELD_SYMBOL);
    default_to_own_name(mapping, TV_FIELD_TIME);
    if (!fields[TV_FIELD_PRICE].from && !fields[TV_FIELD_BID].from &&
        !fields[TV_FIELD_RETURN].from) {
        default_to_own_name(mapping, TV_FIELD_PRICE);
        default_to_own_name(mapping, TV_FIELD_BID);
        default_to_own_name(mapping, TV_FIELD_ASK);
        default_to_own_name(mapping, TV_FIELD_RETURN);
    }
    return true;
}

tv_mapping *tv_mapping_parse(const char *text, tv_error *error) {
    const size_t size = strlen(text) + 1;
    tv_mapping *mapping = calloc(1, sizeof *mapping + size);
    if (!mapping) {
        tv_error_set(error, TV_ERR_MEMORY, "out of memory");
        return NULL;
    }
    char *next = memcpy(mapping->text, text, size);
    bool valid = true;
    while (valid && *(next += strspn(next, separators))) {
        char *entry = next;
        next = cut_entry(entry);
        valid = parse_entry(mapping, entry, error);
    }
    if (valid && complete(mapping, error))
        return mapping;
    free(mapping);
    return NULL;
}

void tv_mapping_destroy(tv_mapping *mapping) {
    free(mapping);
}

bool tv_mapping_enters_by_position(const tv_mapping *mapping) {
    if (mapping->each.from)
        return tv_json_path_is_positional(mapping->each.text);
    for (tv_field_id id = 0; id < TV_FIELD_ID_COUNT; id++) {
        const tv_selector *field = &mapping->fields[id];
        if ((field->from == TV_FROM_ITEM || field->from == TV_FROM_ROOT) &&
            tv_json_path_is_positional(field->text))
            return true;
    }
    return false;
}

bool tv_mapping_identifies(const tv_mapping *mapping) {
    return mapping->id.from != TV_FROM_NOWHERE;
}

static size_t count_holding(const conditions *list, const tv_scope *in) {
    size_t count = 0;
    for (size_t i = 0; i < list->count; i++)
        count += tv_match_rule_holds(in, &list->items[i]);
    return count;
}

static bool decode_item(tv_decoding *job, const tv_scope *in) {
    const tv_mapping *mapping = job->options.mapping;
    if (count_holding(&mapping->wheres, in) < mapping->wheres.count)
        return true;
    tv_field_value fields[TV_FIELD_ID_COUNT];
    char spare[TV_FIELD_ID_COUNT][TV_NUMBER_SIZE];
    for (tv_field_id id = 0; id < TV_FIELD_ID_COUNT; id++)
        fields[id] = tv_selector_read(in, &mapping->fields[id], spare[id]);
    if (!fields[TV_FIELD_PRICE].kind && !fields[TV_FIELD_BID].kind && !fields[TV_FIELD_ASK].kind &&
        !fields[TV_FIELD_RETURN].kind)
        return true;
    if (count_holding(&mapping->skips, in)) {
        job->list->off_market++;
        return true;
    }
    if (fields[TV_FIELD_SYMBOL].kind == TV_VALUE_NUMBER) /* many feeds number their instruments */
        fields[TV_FIELD_SYMBOL].kind = TV_VALUE_STRING;
    if (!tv_decoding_add_fields(job, fields))
        return false;
    const tv_field_value id = tv_selector_read(in, &mapping->id, spare[0]);
    if (id.length)
        job->list->ticks[job->list->count - 1].id =
            UINT64_C(1) << 32 | tv_crc32(id.text, id.length);
    return true;
}

static bool decode_items(tv_decoding *job, const json_t *root, const json_t *items) {
    if (json_is_object(items))
        return decode_item(job, &(tv_scope){job->message, root, items});
    for (size_t i = 0; i < json_array_size(items); i++)
        if (!decode_item(job, &(tv_scope){job->message, root, json_array_get(items, i)}))
            return false;
    return true;
}

bool tv_decode_mapped(tv_decoding *job, const json_t *root) {
    const tv_mapping *mapping = job->options.mapping;
    if (!mapping->each.from)
        return decode_item(job, &(tv_scope){job->message, root, root});
    const json_t *found = tv_json_follow(root, mapping->each.text);
    if (!mapping->within_each)
        return decode_items(job, root, found);
    for (size_t i = 0; i < json_array_size(found); i++)
        if (!decode_items(job, root,
                          tv_json_follow(json_array_get(found, i), mapping->within_each)))
            return false;
    return true;
}
