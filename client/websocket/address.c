#include "client/websocket/address.h"

#include "proto/base/words.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { WS_PORT = 80, WSS_PORT = 443, PORT_MAX = 65535 };

static bool begins(const char *text, const char *scheme) {
    return strncasecmp(text, scheme, strlen(scheme)) == 0;
}

bool tv_is_websocket_url(const char *text) {
    return begins(text, "ws://") || begins(text, "wss://");
}

static bool split_authority(tv_address *address, tv_error *error) {
    const bool bracketed = address->authority[0] == '[';
    const char *host = address->authority + bracketed;
    const size_t length = strcspn(host, bracketed ? "]" : ":");
    if (strchr(host, '@'))
        return TV_FAIL(error, TV_ERR_INVALID, "a user's name in the URL is not supported");
    if (!length || (bracketed && !host[length]))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "the URL names no host, as wss://example.com/ws does");
    for (size_t i = 0; i < length; i++)
        address->host[i] = (char)tolower((unsigned char)host[i]);
    const char *rest = host + length + bracketed;
    uint64_t port = address->secure ? WSS_PORT : WS_PORT;
    if (*rest && (*rest != ':' || !tv_parse_count(rest + 1, &port) || !port || port > PORT_MAX))
        return TV_FAIL(error, TV_ERR_INVALID, "the URL's port is not a number from 1 to %d",
                       PORT_MAX);
    address->port = (int)port;
    return true;
}

bool tv_address_parse(const char *url, tv_address *address, tv_error *error) {
    if (!tv_is_websocket_url(url))
        return TV_FAIL(error, TV_ERR_INVALID, "a websocket's URL begins with wss:// or ws://");
    /* The URL goes into the request as it is, where a line break would begin another header. */
    for (const char *at = url; *at; at++)
        if (*at <= ' ' || *at > '~')
            return TV_FAIL(error, TV_ERR_INVALID,
                           "the URL holds a space or a character that is not ASCII: write it with "
                           "a percent sign, as in %%20");
    *address = (tv_address){.secure = begins(url, "wss://")};
    const char *authority = strstr(url, "//") + 2;
    const size_t authority_length = strcspn(authority, "/?#");
    const char *path = authority + authority_length;
    const size_t path_length = strcspn(path, "#");
    if (authority_length >= sizeof address->authority || path_length + 1 >= sizeof address->path)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "the URL is too long: name the streams with --symbols or --subscribe");
    memcpy(address->authority, authority, authority_length);
    snprintf(address->path, sizeof address->path, "%s%.*s", *path == '/' ? "" : "/",
             (int)path_length, path);
    return split_authority(address, error);
}

bool tv_address_is_loopback(const tv_address *address) {
    const char *host = address->host;
    struct in_addr number;
    return strcmp(host, "localhost") == 0 || strcmp(host, "::1") == 0 ||
           (inet_pton(AF_INET, host, &number) == 1 && ntohl(number.s_addr) >> 24 == IN_LOOPBACKNET);
}
