#include "proto/base/zone.h"

#include <glib.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct tv_zone {
    GTimeZone *rules;
    struct tv_zone *next;
    char name[];
};

static pthread_mutex_t known_lock = PTHREAD_MUTEX_INITIALIZER;
static tv_zone *known;

/* GLib would also open any path, and read "UTC+2" with POSIX's reversed sign. */
static bool is_zone_name(const char *name) {
    if (strncmp(name, "UTC", 3) == 0 || strncmp(name, "GMT", 3) == 0)
        return name[3] == '\0';
    return *name && *name != '/' && !strchr(name, '.');
}

static tv_zone *load(const char *name, tv_error *error) {
    GTimeZone *rules = is_zone_name(name) ? g_time_zone_new_identifier(name) : NULL;
    if (!rules) {
        tv_error_set(error, TV_ERR_INVALID,
                     "unknown time zone \"%.64s\": give a name such as America/New_York "
                     "(from the tzdata package) or an offset such as +02:00",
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
    memcpy(zone->name, name, size);
    return known = zone;
}

const tv_zone *tv_zone_find(const char *name, tv_error *error) {
    pthread_mutex_lock(&known_lock);
    const tv_zone *zone = known;
    while (zone && strcmp(zone->name, name) != 0)
        zone = zone->next;
    if (!zone)
        zone = load(name, error);
    pthread_mutex_unlock(&known_lock);
    return zone;
}

int32_t tv_zone_offset_s(const tv_zone *zone, int64_t utc_s) {
    if (!zone)
        return 0;
    return g_time_zone_get_offset(
        zone->rules, g_time_zone_find_interval(zone->rules, G_TIME_TYPE_UNIVERSAL, utc_s));
}
