#include "daemon/config/keys.h"

#include "daemon/config/http_access.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <zmq.h>

enum { Z85_LENGTH = 40, LINE_SIZE = 1024 };

/* A line is a key, which a remark may follow, or is blank, or is a comment. # is also a digit of
 * Z85, so a line is a comment only if it is no key. */
static bool read_line(char *line, tv_curve_key **keys, tv_arena *arena, tv_error *error) {
    line += strspn(line, " \t");
    line[strcspn(line, " \t\r\n")] = '\0';
    tv_curve_key key = {.next = *keys};
    if (strlen(line) != Z85_LENGTH || !zmq_z85_decode(key.bytes, line))
        return !*line || *line == '#' ||
               TV_FAIL(error, TV_ERR_INVALID,
                       "not a key: expected 40 characters of Z85, as tickvol keygen writes");
    tv_curve_key *kept = tv_arena_zeroed(arena, sizeof *kept);
    if (!kept)
        return TV_FAIL_MEMORY(error);
    *kept = key;
    *keys = kept;
    return true;
}

static bool read_lines(FILE *file, const char *path, tv_curve_key **keys, tv_arena *arena,
                       tv_error *error) {
    char line[LINE_SIZE];
    for (unsigned number = 1; fgets(line, sizeof line, file); number++)
        if (!read_line(line, keys, arena, error))
            return TV_FAIL(error, error->code, "%s:%u: %s", path, number, error->message);
    return !ferror(file) ||
           TV_FAIL(error, TV_ERR_IO, "cannot read the key file %s: %s", path, strerror(errno));
}

static bool read_keys(const char *path, tv_curve_key **keys, tv_arena *arena, tv_error *error) {
    FILE *file = fopen(path, "re");
    if (!file)
        return TV_FAIL(error, TV_ERR_IO, "cannot read the key file %s: %s", path, strerror(errno));
    const bool ok = read_lines(file, path, keys, arena, error);
    fclose(file);
    return ok;
}

static bool read_one_key(const char *path, tv_curve_key **key, tv_arena *arena, tv_error *error) {
    if (!path)
        return true;
    return read_keys(path, key, arena, error) &&
           ((*key && !(*key)->next) ||
            TV_FAIL(error, TV_ERR_INVALID, "%s must hold exactly one key", path));
}

/* Its group may read it: that is how root lends a key to a service. */
static bool check_private(const char *path, tv_error *error) {
    struct stat file;
    return !path || stat(path, &file) != 0 || !(file.st_mode & (S_IWGRP | S_IRWXO)) ||
           TV_FAIL(error, TV_ERR_DENIED, "the secret key %s is open to other users: chmod 600 it",
                   path);
}

bool tv_keys_load(tv_keys *keys, const tv_options *options, tv_arena *arena, tv_error *error) {
    for (size_t role = 0; role < TV_ROLE_COUNT; role++) {
        const tv_words *files = &options->security.keys[role];
        for (size_t i = 0; i < files->count; i++)
            if (!read_keys(files->items[i], &keys->allowed[role], arena, error))
                return false;
    }
    return read_one_key(options->security.secret_key, &keys->secret, arena, error) &&
           check_private(options->security.secret_key, error) &&
           tv_http_token_load(options->http.token_file, &keys->http_token, arena, error) &&
           read_one_key(options->ingest.server_key, &keys->upstream, arena, error);
}

bool tv_keys_allow(const tv_keys *keys, tv_role role, const uint8_t key[TV_CURVE_KEY_BYTES]) {
    for (const tv_curve_key *each = keys->allowed[role]; each; each = each->next)
        if (memcmp(each->bytes, key, TV_CURVE_KEY_BYTES) == 0)
            return true;
    return false;
}
