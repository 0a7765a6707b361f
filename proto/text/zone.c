#include "proto/text/zone.h"

#include "proto/text/daytime.h"

#include <glib.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct tv_zone {
    GTimeZone *rules;
    struct tv_zone *next;
    bool is_ambiguous;
    char name[];
};

static pthread_mutex_t known_lock = PTHREAD_MUTEX_INITIALIZER;
static tv_zone *known;

/* False unless all of the text is an offset, or a word for one. */
static bool read_offset(tv_span text, int32_t *offset_s) {
    tv_daytime clock = {0};
    tv_daytime_take_zone(&text, &clock);
    *offset_s = clock.offset_s;
    return !text.size && clock.zone == TV_ZONE_OFFSET;
}

/* GLib would open any path, and read a word and a signed number as POSIX does, in which utc+2 is
 * two hours behind UTC. So here UTC's offsets are as people write them, and any other word must say
 * by itself which way its offset goes, as in MSK+3 and JST-9. */
static GTimeZone *rules_for(const char *name, bool *is_ambiguous) {
    size_t letters = 0;
    while (g_ascii_isalpha(name[letters]))
        letters++;
    const char *number = name + letters + strspn(name + letters, " ");
    const bool is_signed = *number == '+' || *number == '-';
    int32_t word_s, number_s;
    const bool is_known = letters && read_offset((tv_span){name, letters}, &word_s);
    if (letters && is_signed && read_offset(tv_span_of(number), &number_s)) {
        *is_ambiguous = !is_known || (word_s != 0 && abs(word_s) != abs(number_s));
        if (!*is_ambiguous)
            return g_time_zone_new_offset(word_s ? word_s : number_s);
    }
    if (g_ascii_strcasecmp(name, "utc") == 0 || g_ascii_strcasecmp(name, "gmt") == 0)
        return g_time_zone_new_utc();
    return *name && *name != '/' && !strchr(name, '.') ? g_time_zone_new_identifier(name) : NULL;
}

static tv_zone *load(const char *name, tv_error *error) {
    bool is_ambiguous = false;
    GTimeZone *rules = rules_for(name, &is_ambiguous);
    if (!rules) {
        tv_error_set(error, TV_ERR_INVALID,
                     "unknown time zone \"%.64s\": give a name such as America/New_York "
                     "(from tzdata; old ones are in tzdata-legacy) or an offset such as +02:00",
                     name);
        return NULL;
    }
    const size_t size = strlen(name) + 1;
    tv_zone *zone = malloc(sizeof *zone + size);
    if (!zone) {
        g_time_zone_unref(rules);
        tv_error_set(error, TV_ERR_MEMORY, "out of memory");
        return NULL;
    }
    zone->rules = rules;
    zone->next = known;
    zone->is_ambiguous = is_ambiguous;
    memcpy(zone->name, name, size);
    return known = zone;
}

const tv_zone *tv_zone_find_saved(const char *name, tv_error *error) {
    pthread_mutex_lock(&known_lock);
    const tv_zone *zone = known;
    while (zone && strcmp(zone->name, name) != 0)
        zone = zone->next;
    if (!zone)
        zone = load(name, error);
    pthread_mutex_unlock(&known_lock);
    return zone;
}

const tv_zone *tv_zone_find(const char *name, tv_error *error) {
    const tv_zone *zone = tv_zone_find_saved(name, error);
    if (!zone || !zone->is_ambiguous)
        return zone;
    tv_error_set(error, TV_ERR_INVALID,
                 "time zone \"%.64s\" could lie on either side of UTC: give a name such as "
                 "America/New_York, or an offset such as +02:00",
                 name);
    return NULL;
}

int32_t tv_zone_offset_s(const tv_zone *zone, int64_t utc_s) {
    if (!zone)
        return 0;
    return g_time_zone_get_offset(
        zone->rules, g_time_zone_find_interval(zone->rules, G_TIME_TYPE_UNIVERSAL, utc_s));
}
