#include "client/lib/keys.h"

#include "client/lib/failure.h"

#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zmq.h>

enum { LINE_SIZE = 128 };

static bool is_key(const char *text) {
    uint8_t bytes[TV_KEY_BYTES];
    const bool valid = text && strlen(text) == TV_KEY_CHARACTERS && zmq_z85_decode(bytes, text);
    explicit_bzero(bytes, sizeof bytes);
    return valid;
}

tickvol_status tickvol_keys_parse(const char *server_public, const char *client_secret,
                                  tickvol_keys **keys) {
    *keys = NULL;
    char client_public[TV_KEY_CHARACTERS + 1];
    if (!is_key(server_public) || !is_key(client_secret) ||
        zmq_curve_public(client_public, client_secret) != 0)
        return TV_CLIENT_FAIL(TICKVOL_INVALID, "a key must be 40 characters of Z85");
    tickvol_keys *made = malloc(sizeof *made);
    if (!made)
        return TV_CLIENT_NO_MEMORY();
    zmq_z85_decode(made->server_public, server_public);
    zmq_z85_decode(made->client_public, client_public);
    zmq_z85_decode(made->client_secret, client_secret);
    *keys = made;
    return TICKVOL_OK;
}

static tickvol_status read_key(const char *path, char line[LINE_SIZE]) {
    FILE *file = fopen(path, "re");
    if (!file)
        return TV_CLIENT_FAIL(TICKVOL_INVALID, "cannot read the key file %s: %s", path,
                              strerror(errno));
    setvbuf(file, NULL, _IONBF, 0); /* leaves no copy of a secret in a freed buffer */
    if (!fgets(line, LINE_SIZE, file))
        line[0] = '\0';
    fclose(file);
    line[strcspn(line, " \t\r\n")] = '\0';
    if (!is_key(line))
        return TV_CLIENT_FAIL(TICKVOL_INVALID, "%s holds no key: make one with tickvol keygen",
                              path);
    return TICKVOL_OK;
}

tickvol_status tickvol_keys_load(const char *server_public_path, const char *client_secret_path,
                                 tickvol_keys **keys) {
    *keys = NULL;
    char server_public[LINE_SIZE], client_secret[LINE_SIZE];
    tickvol_status status = read_key(server_public_path, server_public);
    if (!status)
        status = read_key(client_secret_path, client_secret);
    if (!status)
        status = tickvol_keys_parse(server_public, client_secret, keys);
    explicit_bzero(client_secret, sizeof client_secret);
    return status;
}

void tickvol_keys_free(tickvol_keys *keys) {
    if (keys)
        explicit_bzero(keys, sizeof *keys);
    free(keys);
}
