#include "daemon/config/exposure.h"

#include "daemon/config/http_access.h"
#include "proto/base/array.h"
#include "proto/base/words.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>
#include <sys/un.h>

enum { SCHEME_LENGTH = 6, PORT_MAX = 65535 };

static const char *const key_options[TV_ROLE_COUNT] = {"security.feed_keys", "security.read_keys",
                                                       "security.control_keys"};

bool tv_host_is_loopback(const char *host, size_t length) {
    char name[INET6_ADDRSTRLEN];
    if (length >= sizeof name)
        return false;
    snprintf(name, sizeof name, "%.*s", (int)length, host);
    struct in_addr address;
    if (inet_pton(AF_INET, name, &address) == 1)
        return ntohl(address.s_addr) >> 24 == IN_LOOPBACKNET;
    return strcmp(name, "localhost") == 0 || strcmp(name, "lo") == 0 || strcmp(name, "[::1]") == 0;
}

static bool check_form(const char *endpoint, bool *is_local, tv_error *error) {
    const size_t path_max = sizeof((struct sockaddr_un){0}).sun_path - 1;
    if (strncmp(endpoint, "ipc://", SCHEME_LENGTH) == 0 && endpoint[SCHEME_LENGTH]) {
        *is_local = true;
        return strlen(endpoint + SCHEME_LENGTH) <= path_max ||
               TV_FAIL(error, TV_ERR_INVALID,
                       "the path of %.200s is too long: a socket's ends at %zu bytes", endpoint,
                       path_max);
    }
    const char *colon = strrchr(endpoint, ':');
    uint64_t port;
    if (strncmp(endpoint, "tcp://", SCHEME_LENGTH) != 0 || !colon ||
        colon <= endpoint + SCHEME_LENGTH ||
        (strcmp(colon, ":*") != 0 && !(tv_parse_count(colon + 1, &port) && port <= PORT_MAX)))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%.200s\" is not an endpoint: give tcp://HOST:PORT or ipc://PATH",
                       endpoint);
    const char *host = endpoint + SCHEME_LENGTH;
    *is_local = tv_host_is_loopback(host, (size_t)(colon - host));
    return true;
}

static bool check_listeners(const tv_options *options, const tv_words *endpoints, tv_role role,
                            tv_error *error) {
    for (size_t i = 0; i < endpoints->count; i++) {
        const char *endpoint = endpoints->items[i];
        bool is_local;
        if (role == TV_ROLE_CONTROL && strcmp(endpoint, TV_AUTO_ENDPOINT) == 0)
            continue;
        if (!check_form(endpoint, &is_local, error))
            return false;
        if (!is_local && !options->security.keys[role].count && !options->security.insecure)
            return TV_FAIL(error, TV_ERR_DENIED,
                           "%.200s listens beyond loopback: allow its peers' CURVE keys with %s "
                           "(see tickvol keygen), or set security.insecure = yes to let anyone in",
                           endpoint, key_options[role]);
    }
    return true;
}

static bool check_secret(const tv_config *config, tv_error *error) {
    const char *needer = config->options.ingest.server_key ? "ingest.server_key" : NULL;
    for (size_t role = 0; role < TV_ROLE_COUNT; role++)
        if (config->options.security.keys[role].count)
            needer = key_options[role];
    if (!needer || config->options.security.secret_key)
        return true;
    tv_error_set(error, TV_ERR_INVALID,
                 "%s needs security.secret_key; make one with tickvol keygen", needer);
    return tv_config_blame(config, needer, error);
}

bool tv_check_exposure(const tv_config *config, tv_error *error) {
    const tv_options *options = &config->options;
    const struct {
        const char *name;
        const tv_words *endpoints;
        tv_role role;
    } listeners[] = {{"ingest.bind", &options->ingest.bind, TV_ROLE_FEED},
                     {"ingest.feed", &options->ingest.feed, TV_ROLE_FEED},
                     {"publish.bind", &options->publish.bind, TV_ROLE_READ},
                     {"control.bind", &options->control.bind, TV_ROLE_CONTROL}};
    for (size_t i = 0; i < TV_COUNT(listeners); i++)
        if (!check_listeners(options, listeners[i].endpoints, listeners[i].role, error))
            return tv_config_blame(config, listeners[i].name, error);
    for (size_t i = 0; i < options->ingest.connect.count; i++) {
        bool is_local;
        if (!check_form(options->ingest.connect.items[i], &is_local, error))
            return tv_config_blame(config, "ingest.connect", error);
    }
    if (!tv_http_check_exposure(options, error))
        return tv_config_blame(config, "http.bind", error);
    return check_secret(config, error);
}
