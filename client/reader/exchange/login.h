/* A login message, from a template and the user's keys.
 *
 * In a template, {key:NAME} stands for the systemd credential of that name, or else for the
 * variable of the environment. {key:A|B} takes the first that is there. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"

enum { TV_LOGIN_KEYS_MAX = 4, TV_LOGIN_KEY_SIZE = 2048 };

/* Starts zeroed. */
typedef struct {
    tv_bytes message; /* terminated */
    char keys[TV_LOGIN_KEYS_MAX][TV_LOGIN_KEY_SIZE];
    size_t key_count;
} tv_login;

/* TV_ERR_NOT_FOUND for a key that is not there. No error quotes a key. */
bool tv_login_make(tv_login *login, const char *template, tv_error *error);
void tv_login_free(tv_login *login);
