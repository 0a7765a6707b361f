#include "client/reader/exchange/description.h"

#include "client/reader/exchange/signature.h"
#include "proto/base/words.h"
#include "proto/mapping.h"

#include <errno.h>
#include <ini.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { FILE_MAX = 1 << 16 };

struct tv_description {
    tv_exchange_spec exchange;
    size_t channel_count;
    const char *when, *interval; /* that wait for their ticks */
    tv_error fault;
    /* Each value is shorter than its line, so together they fit. */
    char texts[FILE_MAX + 1], subscriptions[2][FILE_MAX + 1];
    size_t used;
};

static const char *keep(tv_description *self, const char *value) {
    const char *kept = memcpy(self->texts + self->used, value, strlen(value) + 1);
    self->used += strlen(value) + 1;
    return kept;
}

static bool set_text(tv_description *self, const char **target, const char *key,
                     const char *value) {
    if (*target)
        return TV_FAIL(&self->fault, TV_ERR_INVALID, "%s is given twice", key);
    *target = keep(self, value);
    return true;
}

static bool set_conditions(tv_description *self, const char **target, const char *key,
                           const char *value) {
    tv_signature signature;
    return tv_signature_parse(&signature, value, &self->fault) &&
           set_text(self, target, key, value);
}

static bool add_line(const char **target, char *lines, const char *value) {
    char *end = lines + strlen(lines);
    sprintf(end, "%s%s", *lines ? "\n" : "", value);
    *target = lines;
    return true;
}

static bool add_channel(tv_description *self, const char *text) {
    tv_channel *channels = self->exchange.channels;
    if (self->channel_count + 1 == TV_CHANNELS_MAX)
        return TV_FAIL(&self->fault, TV_ERR_LIMIT, "there may be at most %d lines of ticks",
                       TV_CHANNELS_MAX - 1);
    if (self->channel_count && !*channels[self->channel_count - 1].when)
        return TV_FAIL(&self->fault, TV_ERR_INVALID,
                       "the ticks before these take every message: put a when line above them");
    tv_mapping *mapping = tv_mapping_parse(text, &self->fault);
    if (!mapping)
        return false;
    tv_mapping_destroy(mapping);
    channels[self->channel_count++] =
        (tv_channel){self->when ? self->when : "", keep(self, text), self->interval};
    self->when = self->interval = NULL;
    return true;
}

static bool set_count(tv_description *self, const char *value) {
    uint64_t count;
    if (!tv_parse_count(value, &count) || !count)
        return TV_FAIL(&self->fault, TV_ERR_INVALID, "symbols_per_message is a count from 1");
    self->exchange.symbols_per_message = count;
    return true;
}

/* clang-format off */
#define KEYS(X)                                                                                    \
    X("name", set_text(self, &exchange->name, key, value))                                         \
    X("subscribe", add_line(&exchange->trades, self->subscriptions[0], value))                     \
    X("subscribe_quotes", add_line(&exchange->quotes, self->subscriptions[1], value))              \
    X("symbols_per_message", set_count(self, value))                                               \
    X("ping", set_text(self, &exchange->ping, key, value))                                         \
    X("snapshot", set_conditions(self, &exchange->snapshot, key, value))                           \
    X("error", set_conditions(self, &exchange->signs[TV_SIGN_ERROR], key, value))                  \
    X("notice", set_conditions(self, &exchange->signs[TV_SIGN_NOTICE], key, value))                \
    X("greeting", set_conditions(self, &exchange->signs[TV_SIGN_GREETING], key, value))            \
    X("logged_in", set_conditions(self, &exchange->signs[TV_SIGN_LOGGED_IN], key, value))          \
    X("denied", set_conditions(self, &exchange->signs[TV_SIGN_DENIED], key, value))                \
    X("subscribed", set_conditions(self, &exchange->signs[TV_SIGN_SUBSCRIBED], key, value))        \
    X("login", set_text(self, &exchange->login, key, value))                                   \
    X("when", set_conditions(self, &self->when, key, value))                                       \
    X("interval", set_text(self, &self->interval, key, value))                                     \
    X("ticks", add_channel(self, value))
/* clang-format on */

static int on_pair(void *context, const char *section, const char *key, const char *value) {
    (void)section;
    tv_description *self = context;
    tv_exchange_spec *exchange = &self->exchange;
    if (self->fault.code) /* inih goes on, but reports the first bad line */
        return false;
    if (!*value)
        return TV_FAIL(&self->fault, TV_ERR_INVALID, "%.64s has no value", key);
    tv_nearest nearest = {.word = key};
#define TRY(name, action)                                                                          \
    if (strcasecmp(key, name) == 0)                                                                \
        return action;                                                                             \
    tv_nearest_offer(&nearest, name);
    KEYS(TRY)
#undef TRY
    return TV_FAIL(&self->fault, TV_ERR_INVALID, "there is no key \"%.64s\": did you mean %s?", key,
                   nearest.best);
}

static bool parse(tv_description *self, const char *text, const char *path, tv_error *error) {
    if (strlen(text) > FILE_MAX)
        return TV_FAIL(error, TV_ERR_LIMIT, "%s is over %d KiB, too long to describe an exchange",
                       path, FILE_MAX >> 10);
    /* By default inih cuts lines at 200 bytes, and joins an indented key to the value before. */
    ini_max_line = FILE_MAX + 3;
    ini_allow_multiline = false;
    ini_inline_comment_prefixes = ";#";
    const int bad_line = ini_parse_string(text, on_pair, self);
    if (bad_line)
        return TV_FAIL(error, TV_ERR_INVALID, "%s:%d: %s", path, bad_line,
                       self->fault.code ? self->fault.message : "expected KEY = VALUE, in UTF-8");
    if (self->when || self->interval)
        return TV_FAIL(error, TV_ERR_INVALID, "%s: no ticks line follows the last %s line", path,
                       self->when ? "when" : "interval");
    if (!self->channel_count && !self->exchange.trades && !self->exchange.quotes)
        return TV_FAIL(error, TV_ERR_INVALID, "%s has neither a ticks line nor a subscribe line",
                       path);
    if (!self->exchange.login != !self->exchange.signs[TV_SIGN_LOGGED_IN])
        return TV_FAIL(error, TV_ERR_INVALID, "%s needs both login and logged_in, or neither",
                       path);
    if (!self->exchange.name)
        self->exchange.name = "the exchange";
    return true;
}

static tv_description *create(tv_error *error) {
    tv_description *self = calloc(1, sizeof *self);
    if (!self)
        tv_error_set(error, TV_ERR_MEMORY, "out of memory");
    return self;
}

tv_description *tv_description_parse(const char *text, const char *path, tv_error *error) {
    tv_description *self = create(error);
    if (self && parse(self, text, path, error))
        return self;
    free(self);
    return NULL;
}

static void refuse_name(const char *name, tv_error *error) {
    tv_error_set(error, TV_ERR_INVALID, "%.128s is no file (%s), nor one of", name,
                 strerror(errno));
    for (const tv_exchange_spec *known = tv_exchanges; known->key && error; known++)
        tv_error_set(error, error->code, "%s%s %s", error->message, known > tv_exchanges ? "," : "",
                     known->key);
}

static tv_description *load(const char *path, tv_error *error) {
    FILE *file = fopen(path, "re");
    if (!file) {
        refuse_name(path, error);
        return NULL;
    }
    tv_description *self = NULL;
    char *text = calloc(FILE_MAX + 2, 1);
    const size_t size = text ? fread(text, 1, FILE_MAX + 1, file) : 0;
    if (!text || ferror(file))
        tv_error_set(error, TV_ERR_IO, "cannot read %s: %s", path, strerror(errno));
    else if (strlen(text) < size)
        tv_error_set(error, TV_ERR_INVALID, "%s is not text in UTF-8: save it as that", path);
    else
        self = tv_description_parse(text, path, error);
    free(text);
    fclose(file);
    return self;
}

tv_description *tv_description_open(const char *name, tv_error *error) {
    for (const tv_exchange_spec *known = tv_exchanges; known->key; known++) {
        if (strcasecmp(name, known->key) != 0)
            continue;
        tv_description *self = create(error);
        if (self)
            self->exchange = *known;
        return self;
    }
    return load(name, error);
}

void tv_description_close(tv_description *description) {
    free(description);
}

const tv_exchange_spec *tv_description_exchange(const tv_description *description) {
    return &description->exchange;
}
