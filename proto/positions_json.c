/* Positions to and from JSON. */
#include "proto/positions.h"

#include "proto/base/array.h"
#include "proto/base/format.h"
#include "proto/json_load.h"
#include "proto/json_scan.h"
#include "proto/json_tree.h"
#include "proto/times.h"

#include <math.h>
#include <string.h>

enum { POSITIONS_DEPTH = 4, OPTION_CONTRACT = 100 };

typedef enum { NUMBER, LABEL, CURRENCY, TIME } field_kind;

#define FIELD(name, member, kind)                                                                  \
    { name, offsetof(tv_position, member), kind }
static const struct {
    const char *name;
    size_t offset;
    field_kind kind;
} fields[] = {
    FIELD("symbol", symbol, LABEL),
    FIELD("name", name, LABEL),
    FIELD("group", group, LABEL),
    FIELD("currency", currency, CURRENCY),
    FIELD("value_currency", value_currency, CURRENCY),
    FIELD("value", value, NUMBER),
    FIELD("quantity", quantity, NUMBER),
    FIELD("units", units, NUMBER),
    FIELD("strike", strike, NUMBER),
    FIELD("expiry", expiry_s, TIME),
    FIELD("implied_vol", implied_vol, NUMBER),
    FIELD("price", price, NUMBER),
    FIELD("delta", delta, NUMBER),
    FIELD("rate", rate, NUMBER),
    FIELD("yield", yield, NUMBER),
};

static bool read_field(tv_position *position, size_t field, const json_t *value, tv_error *error) {
    void *place = (char *)position + fields[field].offset;
    const char *text = json_string_value(value);
    const size_t size = json_string_length(value);
    int64_t time_ns;
    if (fields[field].kind == LABEL || fields[field].kind == CURRENCY)
        return text && (fields[field].kind == LABEL ? tv_position_text(place, text, size, error)
                                                    : tv_currency_read(place, text, size, error));
    double *number = place;
    *number = tv_json_number(value, NAN);
    if (fields[field].kind == TIME && text && tv_time_parse(text, size, TV_UNIT_AUTO, &time_ns))
        *number = (double)time_ns / (double)TV_NS_PER_S;
    return !isnan(*number);
}

static bool read_type(const json_t *value, tv_position *position) {
    for (position->type = TV_STOCK; position->type <= TV_CASH; position->type++)
        if (json_is_string(value) &&
            strcasecmp(json_string_value(value), tv_position_type_name(position->type)) == 0)
            return true;
    return false;
}

static bool read_members(tv_position *position, const json_t *object, double *multiplier,
                         tv_error *error) {
    const char *name;
    json_t *value;
    json_object_foreach((json_t *)object, name, value) {
        size_t field = 0;
        while (field < TV_COUNT(fields) && strcmp(name, fields[field].name) != 0)
            field++;
        bool ok = json_is_null(value) || strcmp(name, "underlying") == 0;
        if (!ok && field < TV_COUNT(fields))
            ok = read_field(position, field, value, error);
        else if (!ok && strcmp(name, "type") == 0)
            ok = read_type(value, position);
        else if (!ok && strcmp(name, "multiplier") == 0)
            ok = (*multiplier = tv_json_number(value, NAN)) > 0;
        if (!ok) {
            if (error->code == TV_OK)
                tv_error_set(error, TV_ERR_INVALID, "\"%.40s\" cannot be read", name);
            return false;
        }
    }
    return true;
}

/* `symbol` is NULL for an element of an array. */
static bool add_one(tv_positions *positions, const char *symbol, const json_t *item,
                    tv_error *error) {
    tv_position position = {.value = json_is_object(item) ? 0 : tv_json_number(item, NAN)};
    tv_error why = {TV_OK, "it has no size"};
    double multiplier = 0;
    if (symbol && !tv_position_text(position.symbol, symbol, strlen(symbol), error))
        return false;
    if (isnan(position.value) || !read_members(&position, item, &multiplier, &why) ||
        (json_is_object(item) && !json_object_get(item, "value") &&
         !json_object_get(item, "quantity")))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "the position in \"%.64s\" must be a value in money, or such as "
                       "{\"quantity\":-200}: %s",
                       symbol ? symbol : tv_json_text(item, "symbol"), why.message);
    if (position.strike == 0 && tv_position_read_option_symbol(&position) && multiplier == 0)
        multiplier = OPTION_CONTRACT;
    const char *underlying = tv_json_text(item, "underlying");
    if (*underlying && tv_is_option(&position)) {
        if (!*position.name)
            memcpy(position.name, position.symbol, sizeof position.name);
        if (!tv_position_text(position.symbol, underlying, strlen(underlying), error))
            return false;
    }
    if (!*position.symbol && position.type == TV_CASH)
        strcpy(position.symbol, "cash");
    if (!*position.symbol)
        return TV_FAIL(error, TV_ERR_INVALID, "each position in an array needs a \"symbol\"");
    position.quantity *= multiplier > 0 ? multiplier : 1;
    return tv_positions_add(positions, &position, error);
}

bool tv_positions_from_json(tv_positions *positions, const json_t *list, tv_error *error) {
    if (json_object_size(list) == 0 && json_array_size(list) == 0)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"positions\" must give each symbol's value in money, such as "
                       "{\"A\":1000000,\"B\":-500000}");
    const char *symbol;
    json_t *item;
    json_object_foreach((json_t *)list, symbol, item) {
        if (!add_one(positions, symbol, item, error))
            return false;
    }
    for (size_t i = 0; i < json_array_size(list); i++) {
        item = json_array_get(list, i);
        /* A pair is a member of the first form. */
        symbol = json_string_value(json_array_get(item, 0));
        if (!add_one(positions, symbol, symbol ? json_array_get(item, 1) : item, error))
            return false;
    }
    return true;
}

static void put_position(tv_bytes *out, const tv_position *position, bool with_symbol) {
    tv_put_u8(out, '{');
    if (position->type != TV_STOCK)
        tv_member_text(out, "type", tv_position_type_name(position->type));
    for (size_t field = with_symbol ? 0 : 1; field < TV_COUNT(fields); field++) {
        const void *place = (const char *)position + fields[field].offset;
        if (fields[field].kind == LABEL || fields[field].kind == CURRENCY) {
            if (*(const char *)place)
                tv_member_text(out, fields[field].name, place);
        } else if (*(const double *)place != 0 ||
                   (place == &position->quantity && position->value == 0)) {
            tv_member_number(out, fields[field].name, *(const double *)place);
        }
    }
    tv_close_object(out);
}

static bool repeats_a_symbol(const tv_positions *positions) {
    for (size_t i = 0; i < positions->count; i++)
        for (size_t j = 0; j < i; j++)
            if (strcmp(positions->items[i].symbol, positions->items[j].symbol) == 0)
                return true;
    return false;
}

void tv_put_positions(tv_bytes *out, const char *name, const tv_positions *positions) {
    const bool as_array = repeats_a_symbol(positions);
    (as_array ? tv_open_array : tv_open_object)(out, name);
    for (size_t i = 0; i < positions->count; i++) {
        const tv_position *p = &positions->items[i];
        if (as_array)
            tv_member_name(out, NULL);
        else
            tv_member_symbol(out, p->symbol);
        if (!as_array && p->type == TV_STOCK && p->quantity == 0 && p->units == 0 && !*p->group &&
            !*p->currency && !*p->value_currency)
            tv_put_json_double(out, p->value);
        else
            put_position(out, p, as_array);
    }
    (as_array ? tv_close_array : tv_close_object)(out);
}

/* Gives how many did not fit, and leaves the array open if it has begun one. */
static size_t put_list(tv_bytes *out, const char *name, const json_t *list) {
    const size_t count = json_array_size(list);
    if (count)
        tv_open_array(out, name);
    for (size_t i = 0; i < count && i <= TV_LISTED_MAX; i++) {
        if (i == TV_LISTED_MAX && count > i + 1)
            return count - i;
        tv_member_name(out, NULL);
        tv_put_json_tree(out, json_array_get(list, i));
    }
    return 0;
}

void tv_put_position_remarks(tv_bytes *out, const tv_positions *positions) {
    size_t more = put_list(out, "left_out", positions->left_out);
    if (more)
        tv_put_format(out, ",{\"row\":\"%zu more\",\"why\":\"too many to list\"}", more);
    if (json_array_size(positions->left_out))
        tv_close_array(out);
    more = put_list(out, "warnings", positions->warnings);
    if (more)
        tv_put_format(out, ",\"and %zu more\"", more);
    if (json_array_size(positions->warnings))
        tv_close_array(out);
}

/* Takes the next member of an object, from the brace or comma before it. False at the end. */
static bool next_member(const char **at, const char *end, tv_span *name, tv_span *value) {
    if (*at == end || (**at != '{' && **at != ','))
        return false;
    const char *start = tv_json_skip_space(*at + 1, end), *colon = start;
    for (tv_brackets brackets = {0};
         colon < end && !(tv_brackets_take(&brackets, *colon) && strchr(":}", *colon));)
        colon++;
    if (colon == end || *colon != ':')
        return false;
    tv_brackets brackets = {0};
    for (*at = colon + 1; *at < end; ++*at)
        if (tv_brackets_take(&brackets, **at) &&
            (brackets.depth < 0 || (!brackets.depth && **at == ',')))
            break;
    *name = tv_span_trim((tv_span){start, (size_t)(colon - start)});
    *value = tv_span_trim((tv_span){colon + 1, (size_t)(*at - colon - 1)});
    return true;
}

static bool find_member(tv_span *text, const char *member) {
    const char *at = text->at, *end = at + text->size;
    for (tv_span name; next_member(&at, end, &name, text);)
        if (tv_span_take_prefix(&name, "\"") && tv_span_take_suffix(&name, "\"") &&
            tv_span_equal(name, tv_span_of(member)))
            return true;
    return false;
}

json_t *tv_positions_load(const char *text, size_t size, const char *member, tv_error *error) {
    tv_span list = tv_span_trim((tv_span){text, size});
    if (member && !find_member(&list, member))
        return json_null();
    json_t *root = tv_json_load(list.at, list.size, POSITIONS_DEPTH, error);
    if (json_object_size(root) == 0)
        return root;
    json_decref(root);
    tv_bytes pairs = {0};
    tv_open_array(&pairs, NULL);
    const char *at = list.at;
    for (tv_span name, value; next_member(&at, list.at + list.size, &name, &value);) {
        tv_open_array(&pairs, NULL);
        tv_put_format(&pairs, "%.*s,%.*s", (int)name.size, name.at, (int)value.size, value.at);
        tv_close_array(&pairs);
    }
    tv_close_array(&pairs);
    root = !pairs.failed || TV_FAIL_MEMORY(error)
               ? tv_json_load((const char *)pairs.data, pairs.size, POSITIONS_DEPTH + 1, error)
               : NULL;
    tv_bytes_free(&pairs);
    return root;
}
