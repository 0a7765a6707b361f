#include "client/reader/json/keys.h"

#include "client/reader/text/names.h"
#include "proto/base/format.h"

#include <string.h>

/* The one key that has each role; NULL if there is none, or more than one. */
typedef struct {
    const char *key[TV_MEANS_SYMBOL + 1];
    bool doubtful[TV_MEANS_SYMBOL + 1];
    const char *open, *high, *low, *volume;
    bool timed; /* some key names a time, even if it is not the event's */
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
        found.timed |= name.role == TV_MEANS_TIME && !(name.words & TV_WORD_EXPIRY);
        if (!name.exact || vague_symbol || strpbrk(key, " .,'=$@") ||
            (name.role == TV_MEANS_TIME && (name.words & (TV_WORD_SECONDARY | TV_WORD_CLOSE))) ||
            !(json_is_string(value) || json_is_number(value)))
            continue;
        const uint32_t words = name.words & ~(uint32_t)(TV_WORD_PRICE | TV_WORD_AMOUNT);
        found.open = words == TV_WORD_OPEN ? key : found.open;
        found.high = words == TV_WORD_HIGH && !name.stem ? key : found.high;
        found.low = words == TV_WORD_LOW && !name.stem ? key : found.low;
        found.volume = words == TV_WORD_VOLUME && !found.volume ? key : found.volume;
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

static bool has_own_value(const json_t *object) {
    return json_object_get(object, "price") || json_object_get(object, "bid") ||
           json_object_get(object, "return");
}

static bool has_own_keys(json_t *object, const roles *found) {
    const char *time = found->key[TV_MEANS_TIME];
    return json_object_get(object, "strike") ||
           (has_own_value(object) && is_own(time, "time") &&
            (!time || is_own(found->key[TV_MEANS_SYMBOL], "symbol")));
}

bool tv_keys_are_own(json_t *object) {
    const roles found = read_keys(object);
    const bool foreign_price = !json_object_get(object, "price") && found.key[TV_MEANS_CLOSE];
    const bool foreign_time = found.timed && !json_object_get(object, "time");
    return has_own_keys(object, &found) && !foreign_time &&
           !(found.key[TV_MEANS_TIME] && (foreign_price || (found.high && found.low)));
}

/* Nothing here could scale a range to an adjusted close. */
static void put_bar(tv_bytes *mapping, const roles *found, bool adjusted) {
    static const char *const fields[] = {"open", "high", "low", "volume"};
    const char *const keys[] = {adjusted ? NULL : found->open, adjusted ? NULL : found->high,
                                adjusted ? NULL : found->low, found->volume};
    tv_put_format(mapping, " bar='yes'");
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        if (keys[i])
            tv_put_format(mapping, " bar.%s=%s", fields[i], keys[i]);
}

static void put_value(tv_bytes *mapping, const roles *found, tv_meaning role) {
    const char *bid = found->key[TV_MEANS_BID], *ask = found->key[TV_MEANS_ASK];
    if (role > TV_MEANS_VALUE)
        tv_put_format(mapping, "return=return dt=dt");
    else if (role != TV_MEANS_BID || !ask)
        tv_put_format(mapping, "price=%s", found->key[role]);
    if (role <= TV_MEANS_CLOSE)
        put_bar(mapping, found, role == TV_MEANS_ADJUSTED);
    else if (role <= TV_MEANS_BID && bid && ask) /* for when the price is zero, if there is one */
        tv_put_format(mapping, "%sbid=%s ask=%s", role == TV_MEANS_BID ? "" : " ", bid, ask);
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
    if (!nested && has_own_keys(object, &found))
        return false;
    /* Beside a last price, a ticker's close is an earlier session's. */
    tv_meaning role = found.key[TV_MEANS_LAST] ? TV_MEANS_LAST : TV_MEANS_ADJUSTED;
    while (role <= TV_MEANS_VALUE && !found.key[role])
        role++;
    if ((role > TV_MEANS_VALUE && !has_own_value(object)) || found.doubtful[role] || !time)
        return false;
    put_value(mapping, &found, role);
    tv_put_format(mapping, " time=%s", time);
    if (symbol && !named_outside)
        tv_put_format(mapping, " symbol=%s", symbol);
    if (json_object_get(object, "seq"))
        tv_put_format(mapping, " seq=seq");
    tv_put_u8(mapping, 0);
    return !mapping->failed;
}
