#include "daemon/config/http_access.h"

#include "proto/base/words.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { TOKEN_MIN = 16, TOKEN_MAX = 256 };

bool tv_http_host_parse(const char *host, size_t length, tv_http_address *address) {
    char text[INET6_ADDRSTRLEN + 2];
    if (length >= sizeof text)
        return false;
    snprintf(text, sizeof text, "%.*s", (int)length, host);
    *address = (tv_http_address){0};
    if (length > 2 && text[0] == '[' && text[length - 1] == ']') {
        text[length - 1] = '\0';
        address->v6.sin6_family = AF_INET6;
        address->size = sizeof address->v6;
        const bool valid = inet_pton(AF_INET6, text + 1, &address->v6.sin6_addr) == 1;
        address->is_loopback = IN6_IS_ADDR_LOOPBACK(&address->v6.sin6_addr);
        return valid;
    }
    address->v4.sin_family = AF_INET;
    address->size = sizeof address->v4;
    const bool valid = inet_pton(AF_INET, strcasecmp(text, "localhost") == 0 ? "127.0.0.1" : text,
                                 &address->v4.sin_addr) == 1;
    address->is_loopback = ntohl(address->v4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
    return valid;
}

bool tv_http_address_parse(const char *text, tv_http_address *address, tv_error *error) {
    static const char everywhere[] = "0.0.0.0";
    const char *colon = strrchr(text, ':');
    uint64_t port = 0;
    if (!colon ||
        (strcmp(colon, ":*") != 0 && !(tv_parse_count(colon + 1, &port) && port <= UINT16_MAX)) ||
        !(strncmp(text, "*:", 2) == 0 ? tv_http_host_parse(everywhere, strlen(everywhere), address)
                                      : tv_http_host_parse(text, (size_t)(colon - text), address)))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "http.bind cannot be \"%.64s\": give an address and a port, such as "
                       "127.0.0.1:5574, [::1]:5574 or *:5574, or off",
                       text);
    *(address->any.sa_family == AF_INET ? &address->v4.sin_port : &address->v6.sin6_port) =
        htons((uint16_t)port);
    return true;
}

bool tv_http_check_exposure(const tv_options *options, tv_error *error) {
    tv_http_address address;
    if (!options->http.bind)
        return true;
    return tv_http_address_parse(options->http.bind, &address, error) &&
           (address.is_loopback || options->http.token_file || options->security.insecure ||
            TV_FAIL(error, TV_ERR_DENIED,
                    "%s listens beyond loopback: put a token in a file and name that in "
                    "http.token_file, or set security.insecure = yes to let anyone in",
                    options->http.bind));
}

bool tv_http_token_load(const char *path, const char **token, tv_arena *arena, tv_error *error) {
    *token = NULL;
    if (!path)
        return true;
    FILE *file = fopen(path, "re");
    if (!file)
        return TV_FAIL(error, TV_ERR_IO, "cannot read http.token_file %s: %s", path,
                       strerror(errno));
    char line[TOKEN_MAX + 2];
    if (!fgets(line, sizeof line, file))
        line[0] = '\0';
    fclose(file);
    size_t length = 0;
    while (line[length] > ' ' && line[length] <= '~')
        length++;
    if (length < TOKEN_MIN || length > TOKEN_MAX || line[length + strspn(line + length, " \r\n")])
        return TV_FAIL(error, TV_ERR_INVALID,
                       "http.token_file %s must begin with a line of %d to %d ASCII characters and "
                       "no spaces; make one with: head -c 24 /dev/urandom | base64",
                       path, TOKEN_MIN, TOKEN_MAX);
    *token = tv_arena_format(arena, "%.*s", (int)length, line);
    return *token || TV_FAIL_MEMORY(error);
}
