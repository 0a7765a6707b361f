#include "proto/mapping.h"

#include "proto/base/words.h"
#include "proto/decoding.h"
#include "proto/json_load.h"

#include <stdlib.h>
#include <string.h>

enum { CONDITIONS_MAX = 8 };
static const char separators[] = " \t\r\n,";

typedef enum { FROM_NOWHERE, FROM_ITEM, FROM_ROOT, FROM_TOPIC, FROM_CONSTANT } origin;

typedef struct {
    origin from;
    const char *text; /* a path, or the constant */
} source;

typedef struct {
    source subject;
    const char *allowed; /* "A|B" */
} condition;

struct tv_mapping {
    source fields[TV_FIELD_COUNT], each;
    condition conditions[CONDITIONS_MAX];
    size_t condition_count;
    char text[]; /* cut into the pieces that the above point to */
};

static bool parse_source(char *text, source *out, tv_error *error) {
    const size_t length = strlen(text);
    if (text[0] == '\'') {
        if (length < 2 || text[length - 1] != '\'')
            return TV_FAIL(error, TV_ERR_INVALID, "the constant %.64s lacks its closing '", text);
        text[length - 1] = '\0';
        *out = (source){FROM_CONSTANT, text + 1};
        return true;
    }
    if (!length || text[0] == '.' || text[length - 1] == '.' || strstr(text, ".."))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%.64s\" is not a path: join names and positions by dots, as in data.0.p",
                       text);
    if (strcmp(text, "@topic") == 0)
        *out = (source){FROM_TOPIC, text};
    else if (strncmp(text, "$.", 2) == 0)
        *out = (source){FROM_ROOT, text + 2};
    else
        *out = (source){FROM_ITEM, text};
    return true;
}

static bool parse_condition(tv_mapping *mapping, char *text, tv_error *error) {
    char *colon = strchr(text, ':');
    if (!colon)
        return TV_FAIL(error, TV_ERR_INVALID, "where needs PATH:VALUE, as in where=type:trade");
    if (mapping->condition_count == CONDITIONS_MAX)
        return TV_FAIL(error, TV_ERR_LIMIT, "a mapping takes at most %d where entries",
                       CONDITIONS_MAX);
    condition *added = &mapping->conditions[mapping->condition_count++];
    *colon = '\0';
    added->allowed = colon + 1;
    return parse_source(text, &added->subject, error);
}

#define TICK_KEY(id, name) name,
#define BAR_KEY(id, name) "bar." name,
static const char *const keys[TV_FIELD_COUNT] = {TV_TICK_FIELDS(TICK_KEY) TV_BAR_FIELDS(BAR_KEY)};

static bool refuse_key(const char *key, tv_error *error) {
    const tv_field_id in_bar = tv_bar_field_find(key, strlen(key));
    if (in_bar < TV_FIELD_COUNT)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "a mapping has no key \"%s\": if each message is a bar, write %s", key,
                       keys[in_bar]);
    tv_nearest nearest = {.word = key};
    for (tv_field_id id = 0; id < TV_FIELD_COUNT; id++)
        tv_nearest_offer(&nearest, keys[id]);
    tv_nearest_offer(&nearest, "each");
    tv_nearest_offer(&nearest, "where");
    return TV_FAIL(error, TV_ERR_INVALID, "a mapping has no key \"%.64s\": did you mean %s?", key,
                   nearest.best);
}

static bool parse_entry(tv_mapping *mapping, char *key, tv_error *error) {
    char *value = strchr(key, '=');
    if (!value)
        return TV_FAIL(error, TV_ERR_INVALID, "\"%.64s\" is not KEY=PATH, as in price=data.p", key);
    *value++ = '\0';
    if (strcmp(key, "where") == 0)
        return parse_condition(mapping, value, error);
    tv_field_id id = 0;
    while (id < TV_FIELD_COUNT && strcmp(key, keys[id]) != 0)
        id++;
    if (id == TV_FIELD_COUNT && strcmp(key, "each") != 0)
        return refuse_key(key, error);
    source *target = id < TV_FIELD_COUNT ? &mapping->fields[id] : &mapping->each;
    if (target->from)
        return TV_FAIL(error, TV_ERR_INVALID, "the mapping gives %s twice", key);
    return parse_source(value, target, error);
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
        mapping->fields[id] = (source){FROM_ITEM, tv_field_name(id)};
}

static bool complete(tv_mapping *mapping, tv_error *error) {
    const source *fields = mapping->fields;
    if (!fields[TV_FIELD_BID].from != !fields[TV_FIELD_ASK].from)
        return TV_FAIL(error, TV_ERR_INVALID, "a mapping needs both bid and ask, or neither");
    if (mapping->each.from > FROM_ROOT)
        return TV_FAIL(error, TV_ERR_INVALID, "each must be a path to an array");
    for (tv_field_id id = TV_FIELD_IN_BAR; id < TV_FIELD_COUNT; id++)
        if (fields[id].from && !fields[TV_FIELD_BAR].from)
            mapping->fields[TV_FIELD_BAR] = (source){FROM_CONSTANT, "yes"};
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
    for (tv_field_id id = 0; id < TV_FIELD_COUNT; id++) {
        const source *field = &mapping->fields[id];
        if ((field->from == FROM_ITEM || field->from == FROM_ROOT) &&
            tv_json_path_is_positional(field->text))
            return true;
    }
    return false;
}

typedef struct {
    const tv_message *message;
    const json_t *root, *item;
} scope;

static tv_field look_up(const scope *in, source wanted, char spare[TV_NUMBER_SIZE]) {
    if (wanted.from == FROM_CONSTANT)
        return (tv_field){wanted.text, strlen(wanted.text), TV_VALUE_STRING};
    if (wanted.from == FROM_TOPIC && in->message->topic_size)
        return (tv_field){in->message->topic, in->message->topic_size, TV_VALUE_STRING};
    if (wanted.from != FROM_ITEM && wanted.from != FROM_ROOT)
        return (tv_field){0};
    const json_t *value =
        tv_json_follow(wanted.from == FROM_ROOT ? in->root : in->item, wanted.text);
    if (json_is_boolean(value)) /* spelled out, so that `where` can test it */
        return json_is_true(value) ? (tv_field){"true", 4, TV_VALUE_OTHER}
                                   : (tv_field){"false", 5, TV_VALUE_OTHER};
    return tv_field_from_json(value, spare);
}

static bool holds(const scope *in, const condition *test) {
    char spare[TV_NUMBER_SIZE];
    const tv_field found = look_up(in, test->subject, spare);
    for (const char *choice = test->allowed; found.text; choice++) {
        const size_t length = strcspn(choice, "|");
        if (length == found.length && memcmp(choice, found.text, length) == 0)
            return true;
        choice += length;
        if (!*choice)
            break;
    }
    return false;
}

static bool decode_item(tv_decoding *job, const scope *in) {
    const tv_mapping *mapping = job->options.mapping;
    for (size_t i = 0; i < mapping->condition_count; i++)
        if (!holds(in, &mapping->conditions[i]))
            return true;
    tv_field fields[TV_FIELD_COUNT];
    char spare[TV_FIELD_COUNT][TV_NUMBER_SIZE];
    for (tv_field_id id = 0; id < TV_FIELD_COUNT; id++)
        fields[id] = look_up(in, mapping->fields[id], spare[id]);
    if (!fields[TV_FIELD_PRICE].kind && !fields[TV_FIELD_BID].kind && !fields[TV_FIELD_ASK].kind &&
        !fields[TV_FIELD_RETURN].kind)
        return true;
    if (fields[TV_FIELD_SYMBOL].kind == TV_VALUE_NUMBER) /* many feeds number their instruments */
        fields[TV_FIELD_SYMBOL].kind = TV_VALUE_STRING;
    return tv_decoding_add_fields(job, fields);
}

bool tv_decode_mapped(tv_decoding *job, const json_t *root) {
    const source each = job->options.mapping->each;
    const json_t *items = each.from ? tv_json_follow(root, each.text) : root;
    if (!each.from || json_is_object(items))
        return decode_item(job, &(scope){job->message, root, items});
    for (size_t i = 0; i < json_array_size(items); i++)
        if (!decode_item(job, &(scope){job->message, root, json_array_get(items, i)}))
            return false;
    return true;
}
