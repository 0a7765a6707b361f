/* The daemon's life: open everything, restore, serve until a signal, save, close. */
#pragma once

#include "daemon/config/config.h"

/* Takes over the reference to `config`. False if it could not start, or could not save. */
bool tv_daemon_run(const tv_config *config, tv_error *error);
/* Likewise, but it only sends the store's symbols to the cluster. */
bool tv_daemon_import(const tv_config *config, tv_error *error);
