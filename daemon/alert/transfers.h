/* Runs libcurl's requests on a libuv loop, without ever blocking it. */
#pragma once

#include <curl/curl.h>
#include <stdbool.h>
#include <uv.h>

typedef struct tv_transfers tv_transfers;
typedef void tv_transfer_done(CURL *request, CURLcode result); /* takes the request back */

tv_transfers *tv_transfers_open(uv_loop_t *loop, tv_transfer_done *done); /* NULL on failure */
/* With none under way, and before the loop is closed. NULL is fine. */
void tv_transfers_close(tv_transfers *transfers);

bool tv_transfers_add(tv_transfers *transfers, CURL *request);
void tv_transfers_cancel(tv_transfers *transfers, CURL *request); /* and frees it */
