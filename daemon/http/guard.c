/* Who may ask: the Host header, the asking page's origin, and the token. */
#include "daemon/config/http_access.h"
#include "daemon/http/response.h"

#include <limits.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

static bool is_named(const char *host, size_t length, const char *name) {
    return strlen(name) == length && strncasecmp(host, name, length) == 0;
}

/* A foreign page can point its own name at this address, but then its requests carry that name. */
static bool is_our_host(const tv_http *http, const char *host) {
    const char *colon = strrchr(host, ':');
    const bool has_port = colon && !colon[1 + strspn(colon + 1, "0123456789")];
    const size_t length = has_port ? (size_t)(colon - host) : strlen(host);
    tv_http_address address;
    if (tv_http_host_parse(host, length, &address) && (address.is_loopback || !http->is_loopback))
        return true;
    const tv_words *names = &http->core->config->options.http.hosts;
    for (size_t i = 0; i < names->count; i++)
        if (is_named(host, length, names->items[i]))
            return true;
    char own[HOST_NAME_MAX + 1];
    return !http->is_loopback && gethostname(own, sizeof own) == 0 && is_named(host, length, own);
}

/* Takes the same time wherever the two differ. */
static bool is_token(const char *given, const char *token) {
    const size_t given_length = strlen(given), length = strlen(token);
    volatile unsigned difference = given_length != length;
    for (size_t i = 0; i < given_length; i++)
        difference |= (unsigned char)(given[i] ^ token[i % length]);
    return !difference;
}

static bool brings_token(const tv_exchange *exchange, const char *token) {
    static const char bearer[] = "Bearer ";
    const char *header = tv_request_header(exchange, "Authorization");
    if (header && strncasecmp(header, bearer, strlen(bearer)) == 0)
        return is_token(header + strlen(bearer), token);
    char *password = NULL;
    char *user = MHD_basic_auth_get_username_password(exchange->connection, &password);
    const bool right = password && is_token(password, token);
    MHD_free(user);
    MHD_free(password);
    return right;
}

/* A link from elsewhere may be followed; another site's script or image may not make us work. */
static bool is_from_another_site(const tv_exchange *exchange) {
    const char *site = tv_request_header(exchange, "Sec-Fetch-Site");
    const char *destination = tv_request_header(exchange, "Sec-Fetch-Dest");
    return site && strcmp(site, "cross-site") == 0 &&
           !(destination && strcmp(destination, "document") == 0);
}

bool tv_http_admit(const tv_exchange *exchange, const char *path, unsigned *status, tv_error *why) {
    const char *host = tv_request_header(exchange, "Host");
    const char *token = exchange->http->core->config->keys.http_token;
    *status = MHD_HTTP_FORBIDDEN;
    if (host && !is_our_host(exchange->http, host))
        return TV_FAIL(why, TV_ERR_DENIED,
                       "the Host header does not name this daemon: if it should, add the name to "
                       "http.hosts");
    if (is_from_another_site(exchange))
        return TV_FAIL(why, TV_ERR_DENIED, "pages of other sites may not ask this daemon");
    *status = MHD_HTTP_UNAUTHORIZED;
    return !token || strcmp(path, "/healthz") == 0 || brings_token(exchange, token) ||
           TV_FAIL(why, TV_ERR_DENIED,
                   "give the token from http.token_file, as a bearer token or as the password of "
                   "any user");
}
