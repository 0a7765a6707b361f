/* How the symbols' moves over a past period are asked for, from whichever daemon keeps their bars:
 *
 *     {"command":"panel_moves","symbols":["A"],"from":"2008-09-12T00:00:00Z","to":"..."}
 *     {"ok":true,"parts":{"A":"BASE64"}}
 */
#pragma once

#include "daemon/estimator/book.h"

#define TV_PANEL_MOVES_COMMAND "panel_moves"

void tv_panel_moves_ask(tv_bytes *out, const tv_book *book, const tv_period *period);
bool tv_panel_moves_load(tv_book *book, const tv_bytes *answer, tv_error *error);
