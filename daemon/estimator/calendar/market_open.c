/* Finds a market by its name: one that is compiled in, or a file. */
#include "daemon/estimator/calendar/market_days.h"
#include "proto/base/array.h"

#include <errno.h>
#include <glib.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/stat.h>

static const struct {
    const char *name;
    tv_span description;
} built_in[] = {
#include "built_in_markets.inc"
};

static const struct {
    const char *alias, *name;
} aliases[] = {{"NYSE", "XNYS"}, {"XNAS", "XNYS"}, {"NASDAQ", "XNYS"}};

static pthread_mutex_t opened_lock = PTHREAD_MUTEX_INITIALIZER;
static const tv_market *opened[TV_COUNT(built_in)]; /* kept until the process ends */

static bool read_description(tv_market_file *file, const void *data, size_t size, tv_error *error) {
    tv_put_raw(&file->description, data, size);
    const uint8_t *end = size ? memchr(data, '\n', size) : NULL;
    if (end && memmem(data, (size_t)(end - (const uint8_t *)data), "open,", 5))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "this library reads no table of sessions: give a description, with a zone, "
                       "hours and holidays");
    return !file->description.failed || TV_FAIL_MEMORY(error);
}

static tv_market_reader *_Atomic read_file = read_description;

void tv_market_set_reader(tv_market_reader *reader) {
    read_file = reader;
}

static const tv_market *from_description(const char *name, tv_span text, tv_error *error) {
    tv_market_rules rules = {0};
    tv_session_list list = {0};
    const bool ok =
        tv_market_rules_parse(text, &rules, error) && tv_market_list_sessions(&rules, &list, error);
    const tv_market *market = ok ? tv_market_create(name, &list, error) : NULL;
    tv_bytes_free(&rules.rules);
    tv_bytes_free(&list.sessions);
    return market;
}

static const tv_market *from_file(const char *path, const tv_market_file *file, tv_error *error) {
    if (file->sessions.size == 0)
        return from_description(
            path, (tv_span){(const char *)file->description.data, file->description.size}, error);
    const tv_session *sessions = (const tv_session *)file->sessions.data;
    const tv_session_list list = {.sessions = file->sessions,
                                  .first_day = sessions[0].day,
                                  .last_day =
                                      sessions[file->sessions.size / sizeof *sessions - 1].day};
    return tv_market_create(path, &list, error);
}

const tv_market *tv_market_from_bytes(const char *name, const void *data, size_t size,
                                      tv_error *error) {
    tv_market_file file = {0};
    tv_error why;
    const tv_market *market =
        read_file(&file, data, size, &why) ? from_file(name, &file, &why) : NULL;
    if (!market)
        tv_error_set(error, why.code, "%s%s %s", name,
                     strncmp(why.message, "line ", 5) == 0 ? "," : ":", why.message);
    tv_bytes_free(&file.sessions);
    tv_bytes_free(&file.description);
    return market;
}

static bool load(const char *name, char **data, size_t *size, tv_error *error) {
    struct stat status;
    const int cause = stat(name, &status) == 0 ? 0 : errno;
    if (cause || !S_ISREG(status.st_mode))
        return TV_FAIL(
            error, TV_ERR_INVALID,
            "market \"%.200s\" is not XNYS, XLON, XETR or XTKS, nor a file of sessions (%s)", name,
            cause ? strerror(cause) : "not a regular file");
    if (status.st_size > TV_MARKET_BYTES_MAX)
        return TV_FAIL(error, TV_ERR_LIMIT, "%s: a market's file has at most %d MB", name,
                       TV_MARKET_BYTES_MAX >> 20);
    GError *failure = NULL;
    if (g_file_get_contents(name, data, size, &failure))
        return true;
    tv_error_set(error, TV_ERR_IO, "%s", failure->message);
    g_error_free(failure);
    return false;
}

static const tv_market *open_file(const char *name, tv_error *error) {
    char *data;
    size_t size;
    if (!load(name, &data, &size, error))
        return NULL;
    /* Links are not followed, so that one may be pointed at a newer file. */
    char *path = g_canonicalize_filename(name, NULL);
    const tv_market *market = tv_market_from_bytes(path, data, size, error);
    g_free(path);
    g_free(data);
    return market;
}

/* The count of those that are built in, if it is none of them. */
static size_t built_in_index(const char *name) {
    for (size_t i = 0; i < TV_COUNT(aliases); i++)
        if (g_ascii_strcasecmp(name, aliases[i].alias) == 0)
            name = aliases[i].name;
    size_t index = 0;
    while (index < TV_COUNT(built_in) && g_ascii_strcasecmp(name, built_in[index].name) != 0)
        index++;
    return index;
}

bool tv_market_is_built_in(const char *name) {
    return built_in_index(name) < TV_COUNT(built_in);
}

const tv_market *tv_market_open(const char *name, tv_error *error) {
    const size_t i = built_in_index(name);
    if (i == TV_COUNT(built_in))
        return open_file(name, error);
    pthread_mutex_lock(&opened_lock);
    if (!opened[i])
        opened[i] = from_description(built_in[i].name, built_in[i].description, error);
    const tv_market *market = tv_market_retain(opened[i]);
    pthread_mutex_unlock(&opened_lock);
    return market;
}
