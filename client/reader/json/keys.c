#include "client/reader/json/keys.h"

#include "client/reader/text/names.h"
#include "proto/base/format.h"

#include <string.h>

/* The one key that has each role; NULL if there is none, or more than one. */
typedef struct {
    const char *key[TV_MEANS_SYMBOL + 1];
    bool doubtful[TV_MEANS_SYMBOL + 1];
} roles;

static roles read_keys(json_t *object) {
    roles found = {0};
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value) {
        tv_heading name = tv_heading_read(tv_span_of(key));
        if (name.role == TV_MEANS_NO_PRICE && (name.words & (TV_WORD_TICKER | TV_WORD_INSTRUMENT)))
            name.role = TV_MEANS_SYMBOL; /* product_id */
        const bool vague_symbol = name.role == TV_MEANS_SYMBOL &&
                                  (!json_is_string(value) || (name.words & TV_WORD_GROUP));
        if (!name.exact || vague_symbol || strpbrk(key, " .,'=$@") ||
            (name.role == TV_MEANS_TIME && (name.words & (TV_WORD_SECONDARY | TV_WORD_CLOSE))) ||
            !(json_is_string(value) || json_is_number(value)))
            continue;
        found.doubtful[name.role] |= found.key[name.role] && name.role < TV_MEANS_TIME;
        if (!found.key[name.role] || tv_word_in(key, "time symbol"))
            found.key[name.role] = key;
    }
    return found;
}

/* The objects may be the message, its elements, or the elements of one of its members. */
static json_t *find_object(json_t *message, tv_bytes *mapping) {
    if (json_is_array(message))
        return json_array_get(message, 0);
    const char *key;
    json_t *value;
    json_object_foreach(message, key, value) {
        if (json_is_object(json_array_get(value, 0)) && !json_object_get(message, "price") &&
            !strpbrk(key, " .,'=$@")) {
            tv_put_format(mapping, "each=%s ", key);
            if (json_is_string(json_object_get(message, "symbol")))
                tv_put_format(mapping, "symbol=$.symbol ");
            return json_array_get(value, 0);
        }
    }
    return message;
}

static bool is_own(const char *key, const char *own) {
    return !key || strcmp(key, own) == 0;
}

bool tv_mapping_from_keys(json_t *message, tv_bytes *mapping) {
    tv_bytes_clear(mapping);
    json_t *object = find_object(message, mapping);
    const bool nested = mapping->size > 0;
    const bool named_outside = nested && json_is_string(json_object_get(message, "symbol"));
    if (!json_is_object(object) || json_object_get(object, "strike"))
        return false;
    const roles found = read_keys(object);
    const char *time = found.key[TV_MEANS_TIME], *symbol = found.key[TV_MEANS_SYMBOL];
    const bool own_value = json_object_get(object, "price") || json_object_get(object, "bid") ||
                           json_object_get(object, "return");
    if (own_value && !nested && is_own(time, "time") && (!time || is_own(symbol, "symbol")))
        return false;
    tv_meaning role = TV_MEANS_ADJUSTED;
    while (role <= TV_MEANS_VALUE && !found.key[role])
        role++;
    if (role == TV_MEANS_BID && found.key[TV_MEANS_ASK])
        tv_put_format(mapping, "bid=%s ask=%s", found.key[role], found.key[TV_MEANS_ASK]);
    else if (role <= TV_MEANS_VALUE)
        tv_put_format(mapping, "price=%s", found.key[role]);
    else if (own_value)
        tv_put_format(mapping, "return=return dt=dt");
    if ((role > TV_MEANS_VALUE && !own_value) || found.doubtful[role] || !time)
        return false;
    tv_put_format(mapping, " time=%s", time);
    if (symbol && !named_outside)
        tv_put_format(mapping, " symbol=%s", symbol);
    if (json_object_get(object, "seq"))
        tv_put_format(mapping, " seq=seq");
    tv_put_u8(mapping, 0);
    return !mapping->failed;
}
