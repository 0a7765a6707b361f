#include "client/reader/exchange/login.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

static const char MARK[] = "{key:";
static const char NAME_LETTERS[] =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_";

/* Leaves `text` empty if there is none. One that is too long fills it. */
static bool look_up(const char *name, char text[TV_LOGIN_KEY_SIZE], tv_error *error) {
    const char *folder = getenv("CREDENTIALS_DIRECTORY"), *value = getenv(name);
    snprintf(text, TV_LOGIN_KEY_SIZE, "%s", value ? value : "");
    if (!folder)
        return true;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    if (!file)
        return errno == ENOENT || TV_FAIL(error, TV_ERR_IO, "cannot read the credential %s: %s",
                                          name, strerror(errno));
    text[fread(text, 1, TV_LOGIN_KEY_SIZE - 1, file)] = '\0';
    fclose(file);
    return true;
}

/* A key goes into JSON as it is, so it must not be able to end a string. */
static bool tidy(char key[TV_LOGIN_KEY_SIZE], const char *name, tv_error *error) {
    static const char blanks[] = " \t\r\n";
    if (strlen(key) == TV_LOGIN_KEY_SIZE - 1)
        return TV_FAIL(error, TV_ERR_INVALID, "%s is too long to be a key", name);
    const char *start = key + strspn(key, blanks);
    const size_t size = strcspn(start, blanks);
    bool plain = !start[size + strspn(start + size, blanks)];
    for (size_t i = 0; i < size; i++)
        plain &= start[i] > ' ' && start[i] <= '~' && !strchr("\"\\", start[i]);
    memmove(key, start, size);
    key[size] = '\0';
    return plain || TV_FAIL(error, TV_ERR_INVALID,
                            "%s holds a space, a quotation mark or another sign that no key has: "
                            "give the key alone",
                            name);
}

static bool find_key(const char *names, char key[TV_LOGIN_KEY_SIZE], tv_error *error) {
    for (const char *at = names;;) {
        const size_t length = strspn(at, NAME_LETTERS);
        if (!length || (at[length] != '|' && at[length] != '}'))
            return TV_FAIL(error, TV_ERR_INVALID, "a login names its key as in {key:MY_API_KEY}");
        char name[NAME_MAX + 1];
        snprintf(name, sizeof name, "%.*s", (int)length, at);
        if (!look_up(name, key, error) || !tidy(key, name, error))
            return false;
        if (*key)
            return true;
        if (at[length] == '}')
            return TV_FAIL(error, TV_ERR_NOT_FOUND,
                           "the login needs a key: put it in the environment as %.*s, or give the "
                           "service a credential of that name",
                           (int)strspn(names, NAME_LETTERS), names);
        at += length + 1;
    }
}

bool tv_login_make(tv_login *login, const char *template, tv_error *error) {
    for (const char *mark; (mark = strstr(template, MARK));) {
        if (login->key_count == TV_LOGIN_KEYS_MAX)
            return TV_FAIL(error, TV_ERR_INVALID, "a login takes at most %d keys",
                           TV_LOGIN_KEYS_MAX);
        char *key = login->keys[login->key_count++];
        if (!find_key(mark + strlen(MARK), key, error))
            return false;
        tv_put_raw(&login->message, template, (size_t)(mark - template));
        tv_put_raw(&login->message, key, strlen(key));
        template = mark + strcspn(mark, "}") + 1;
    }
    tv_put_raw(&login->message, template, strlen(template) + 1);
    return !login->message.failed || TV_FAIL_MEMORY(error);
}

void tv_login_free(tv_login *login) {
    tv_bytes_free(&login->message);
}
