#include "proto/mapping.h"

#include "proto/base/bytes.h"
#include "proto/base/words.h"
#include "proto/decoding.h"
#include "proto/json_load.h"
#include "proto/selector.h"

#include <stdlib.h>
#include <string.h>

enum { CONDITIONS_MAX = 8 };
_Static_assert(TV_FIELD_ID_COUNT <= 32, "a field is a bit of a uint32_t");
static const char separators[] = " \t\r\n,";

typedef struct {
    tv_match_rule items[CONDITIONS_MAX];
    size_t count;
} conditions;

struct tv_mapping {
    tv_selector fields[TV_FIELD_ID_COUNT], each, id;
    const char *within_each; /* the rest of the path, after a step that is * */
    conditions wheres, skips;
    uint32_t named[2]; /* a bit for each field that lies outside an item, and in it */
    char text[];       /* cut into the pieces that the above point to */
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
    for (tv_field_id id = 0; id < TV_FIELD_ID_COUNT; id++)
        if (fields[id].from)
            mapping->named[fields[id].from == TV_FROM_ITEM] |= UINT32_C(1) << id;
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

/* What the conditions say, either of one item or of what lies outside all of them. */
typedef struct {
    bool is_wanted, is_off_market;
} judgement;

typedef struct {
    tv_decoding *job;
    tv_scope scope;
    judgement outside;
    tv_field_value fields[TV_FIELD_ID_COUNT], id;
    char spare[TV_FIELD_ID_COUNT + 1][TV_NUMBER_SIZE];
} reading;

static bool is_in_item(const tv_selector *selector) {
    return selector->from == TV_FROM_ITEM;
}

static bool any_is(bool outcome, const conditions *list, const tv_scope *scope, bool in_item) {
    for (size_t i = 0; i < list->count; i++)
        if (is_in_item(&list->items[i].subject) == in_item &&
            tv_match_rule_holds(scope, &list->items[i]) == outcome)
            return true;
    return false;
}

/* Whatever lies outside the items is read once a message, however many they are. */
static judgement read_part(reading *r, bool in_item) {
    const tv_mapping *mapping = r->job->options.mapping;
    if (any_is(false, &mapping->wheres, &r->scope, in_item))
        return (judgement){0};
    for (uint32_t left = mapping->named[in_item]; left; left &= left - 1) {
        const int id = __builtin_ctz(left);
        r->fields[id] = tv_selector_read(&r->scope, &mapping->fields[id], r->spare[id]);
    }
    if (mapping->id.from && is_in_item(&mapping->id) == in_item)
        r->id = tv_selector_read(&r->scope, &mapping->id, r->spare[TV_FIELD_ID_COUNT]);
    return (judgement){true, any_is(true, &mapping->skips, &r->scope, in_item)};
}

static bool decode_item(reading *r, const tv_node *item) {
    tv_field_value *fields = r->fields;
    tv_tick_list *list = r->job->list;
    r->scope.item = item;
    const judgement inside = read_part(r, true);
    if (!inside.is_wanted || (!fields[TV_FIELD_PRICE].kind && !fields[TV_FIELD_BID].kind &&
                              !fields[TV_FIELD_ASK].kind && !fields[TV_FIELD_RETURN].kind))
        return true;
    if (inside.is_off_market || r->outside.is_off_market) {
        list->off_market++;
        return true;
    }
    if (fields[TV_FIELD_SYMBOL].kind == TV_VALUE_NUMBER) /* many feeds number their instruments */
        fields[TV_FIELD_SYMBOL].kind = TV_VALUE_STRING;
    if (!tv_decoding_add_fields(r->job, fields))
        return false;
    if (r->id.length)
        list->ticks[list->count - 1].id = UINT64_C(1) << 32 | tv_crc32(r->id.text, r->id.length);
    return true;
}

static bool decode_items(reading *r, const tv_node *items) {
    if (tv_node_is(items, TV_NODE_OBJECT))
        return decode_item(r, items);
    for (const tv_node *item = NULL; (item = tv_node_next(items, item));)
        if (!decode_item(r, item))
            return false;
    return true;
}

bool tv_decode_mapped(tv_decoding *job, const tv_node *root) {
    const tv_mapping *mapping = job->options.mapping;
    reading r; /* its spare room is not worth clearing */
    r.job = job;
    r.scope = (tv_scope){job->message, root, root};
    r.id = (tv_field_value){0};
    memset(r.fields, 0, sizeof r.fields);
    r.outside = read_part(&r, false);
    if (!r.outside.is_wanted)
        return true;
    if (!mapping->each.from)
        return decode_item(&r, root);
    const tv_node *found = tv_node_follow(root, mapping->each.text);
    if (!mapping->within_each)
        return decode_items(&r, found);
    for (const tv_node *group = NULL; (group = tv_node_next(found, group));)
        if (!decode_items(&r, tv_node_follow(group, mapping->within_each)))
            return false;
    return true;
}
