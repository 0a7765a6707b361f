#include "proto/json_index.h"

#include "proto/json_load.h"
#include "proto/json_tokens.h"

#include <stdlib.h>

enum { SCAN_DEPTH_MAX = 64 };

static uint16_t ends_of(const char *name, size_t length) {
    return (uint16_t)(length ? (uint8_t)name[0] << 8 | (uint8_t)name[length - 1] : 0);
}

uint64_t tv_name_bit(const char *name, size_t length) {
    return UINT64_C(1) << ((ends_of(name, length) * UINT32_C(0x9E3779B1) >> 26) + length) % 64;
}

static bool grow(tv_json_index *index) {
    const bool is_own = index->nodes == index->own;
    tv_node *nodes = reallocarray(is_own ? NULL : index->nodes, 2 * index->capacity, sizeof *nodes);
    if (!nodes)
        return false;
    index->nodes = is_own ? memcpy(nodes, index->own, sizeof index->own) : nodes;
    index->capacity *= 2;
    return true;
}

/* It stays in place only until the next is added. NULL when out of memory. */
static inline tv_node *add(tv_json_index *index, const char *name, size_t length) {
    if (index->count == index->capacity && !grow(index))
        return NULL;
    tv_node *node = &index->nodes[index->count++];
    node->name = name;
    node->name_length = (uint32_t)length;
    node->name_ends = ends_of(name, length);
    node->extent = 1;
    return node;
}

static void set_text(tv_node *node, tv_node_kind kind, const char *text, size_t length) {
    node->kind = (uint8_t)kind;
    node->text = text;
    node->length = (uint32_t)length;
}

static void close_container(tv_json_index *index, size_t place, bool is_object, size_t length,
                            uint64_t names) {
    tv_node *node = &index->nodes[place];
    node->kind = is_object ? TV_NODE_OBJECT : TV_NODE_ARRAY;
    node->names = names;
    node->length = (uint32_t)length;
    node->extent = (uint32_t)(index->count - place);
}

static const char *scan_any_number(const char *at, const char *end, tv_node *node) {
    tv_field_value found;
    if (!(at = tv_json_scan_number(at, end, &found)))
        return NULL;
    tv_decimal number;
    tv_decimal_scan(found.text, found.length, &number);
    if (tv_json_stays_text(&number)) {
        set_text(node, TV_NODE_STRING, found.text, found.length);
    } else { /* to jansson, -0 is an integer and has no sign */
        node->kind = TV_NODE_NUMBER;
        node->number = found.length == 2 && !number.digits
                           ? 0
                           : tv_decimal_value(&number, found.text, found.length);
    }
    return at;
}

/* A short number from 1 up with no exponent is its own shortest text, less any final zeros. */
static const char *scan_number(const char *text, const char *end, tv_node *node) {
    const char *at = *text == '0' ? NULL : tv_json_scan_digits(text, end), *last = at;
    if (at && at < end && *at == '.' && (at = tv_json_scan_digits(at + 1, end))) {
        for (last = at; last[-1] == '0';)
            last--;
        last -= last[-1] == '.';
    }
    if (!at || at - text > TV_JSON_EXACT_DIGITS || (at < end && (*at | 0x20) == 'e'))
        return scan_any_number(text, end, node);
    set_text(node, TV_NODE_NUMERAL, text, (size_t)(last - text));
    return at;
}

static const char *scan_container(tv_json_index *index, const char *at, const char *end,
                                  size_t depth_left);

/* Into the last node. */
__attribute__((always_inline)) static inline const char *scan_value(tv_json_index *index,
                                                                    tv_node *node, const char *at,
                                                                    const char *end,
                                                                    size_t depth_left) {
    tv_field_value string;
    switch (at < end ? *at : '\0') {
    case '"':
        if ((at = tv_json_scan_string(at, end, &string)))
            set_text(node, TV_NODE_STRING, string.text, string.length);
        return at;
    case '{':
    case '[':
        return depth_left ? scan_container(index, at, end, depth_left - 1) : NULL;
    case 'n':
        node->kind = TV_NODE_NULL;
        return tv_json_scan_word(at, end, "null");
    case 't':
        node->kind = TV_NODE_TRUE;
        return tv_json_scan_word(at, end, "true");
    case 'f':
        node->kind = TV_NODE_FALSE;
        return tv_json_scan_word(at, end, "false");
    default:
        return at < end ? scan_number(at, end, node) : NULL;
    }
}

static const char *scan_container(tv_json_index *index, const char *at, const char *end,
                                  size_t depth_left) {
    const bool is_object = *at == '{';
    const char closer = is_object ? '}' : ']';
    const size_t place = index->count - 1;
    size_t length = 0;
    uint64_t names = 0;
    at = tv_json_skip_space(at + 1, end);
    for (bool more = at < end && *at != closer; more; length++) {
        tv_field_value name = {0};
        at = is_object ? tv_json_scan_name(at, end, &name) : tv_json_skip_space(at, end);
        tv_node *node = at ? add(index, name.text, name.length) : NULL;
        if (!node)
            return NULL;
        names |= tv_name_bit(name.text, name.length);
        if (!(at = scan_value(index, node, at, end, depth_left)))
            return NULL;
        at = tv_json_skip_space(at, end);
        more = at < end && *at == ',';
        at += more;
    }
    close_container(index, place, is_object, length, names);
    return at < end && *at == closer ? at + 1 : NULL;
}

static bool add_tree(tv_json_index *index, const char *name, json_t *value) {
    const size_t place = index->count;
    tv_node *node = add(index, name, strlen(name));
    if (!node)
        return false;
    uint64_t names = 0;
    const char *key;
    json_t *member;
    switch (json_typeof(value)) {
    case JSON_OBJECT:
        json_object_foreach(value, key, member) {
            names |= tv_name_bit(key, strlen(key));
            if (!add_tree(index, key, member))
                return false;
        }
        close_container(index, place, true, json_object_size(value), names);
        break;
    case JSON_ARRAY:
        for (size_t i = 0; i < json_array_size(value); i++)
            if (!add_tree(index, "", json_array_get(value, i)))
                return false;
        close_container(index, place, false, json_array_size(value), 0);
        break;
    case JSON_STRING:
        set_text(node, TV_NODE_STRING, json_string_value(value), json_string_length(value));
        break;
    case JSON_INTEGER:
    case JSON_REAL:
        node->kind = TV_NODE_NUMBER;
        node->number = json_number_value(value);
        break;
    default:
        node->kind = json_is_null(value)   ? TV_NODE_NULL
                     : json_is_true(value) ? TV_NODE_TRUE
                                           : TV_NODE_FALSE;
    }
    return true;
}

static void start(tv_json_index *index, json_t *tree) {
    index->nodes = index->own;
    index->count = 0;
    index->capacity = TV_INDEX_OWN_NODES;
    index->tree = tree;
}

const tv_node *tv_json_index_tree(tv_json_index *index, json_t *tree, tv_error *error) {
    start(index, tree);
    if (!tree)
        return NULL;
    if (add_tree(index, "", tree))
        return index->nodes;
    tv_error_set(error, TV_ERR_MEMORY, "out of memory");
    return NULL;
}

const tv_node *tv_json_index_text(tv_json_index *index, const char *text, size_t size,
                                  size_t max_depth, tv_error *error) {
    start(index, NULL);
    if (size > UINT32_MAX) {
        tv_error_set(error, TV_ERR_LIMIT, "a JSON text is over 4 GiB long: split it");
        return NULL;
    }
    if (size) {
        const char *end = text + size;
        const char *at = scan_value(index, add(index, "", 0), tv_json_skip_space(text, end), end,
                                    max_depth < SCAN_DEPTH_MAX ? max_depth : SCAN_DEPTH_MAX);
        if (at && tv_json_skip_space(at, end) == end)
            return index->nodes;
    }
    tv_json_index_free(index);
    return tv_json_index_tree(index, tv_json_load(text, size, max_depth, error), error);
}

void tv_json_index_free(tv_json_index *index) {
    if (index->nodes != index->own)
        free(index->nodes);
    json_decref(index->tree);
}

const tv_node *tv_node_member(const tv_node *object, const char *name, size_t length) {
    if (!tv_node_is(object, TV_NODE_OBJECT) || !(object->names & tv_name_bit(name, length)))
        return NULL;
    const uint16_t ends = ends_of(name, length);
    const tv_node *found = NULL;
    for (const tv_node *at = object + 1, *end = object + object->extent; at < end; at += at->extent)
        if (at->name_ends == ends && at->name_length == length &&
            (length <= 2 || memcmp(at->name, name, length) == 0))
            found = at;
    return found;
}

static const tv_node *element_at(const tv_node *array, long position) {
    size_t left = (size_t)position + (position < 0 ? array->length : 0);
    if (left >= array->length)
        return NULL;
    const tv_node *at = array + 1;
    for (; left; left--)
        at += at->extent;
    return at;
}

const tv_node *tv_node_follow(const tv_node *node, const char *path) {
    while (node && *path) {
        size_t length = 0;
        while (path[length] && path[length] != '.')
            length++;
        long position;
        if (node->kind != TV_NODE_ARRAY)
            node = tv_node_member(node, path, length);
        else
            node = tv_json_path_position(path, &position) ? element_at(node, position) : NULL;
        path += length + (path[length] == '.');
    }
    return node;
}
