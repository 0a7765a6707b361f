#include "daemon/control/portfolio_record.h"

#include "daemon/store/reader.h"

#include <stdio.h>
#include <string.h>

void tv_stored_record_find(tv_stored_record *stored, const tv_core *core, const char *name) {
    snprintf(stored->name, sizeof stored->name, "%s", name);
    for (const tv_named_portfolio *each = core->portfolios; each; each = each->next)
        if (each->record.size && strcmp(each->name, name) == 0)
            tv_put_raw(&stored->saved, each->record.data, each->record.size);
}

static bool read_saved(tv_stored_record *stored, const tv_core *core, tv_error *error) {
    if (core->peers)
        return core->peers->read_record(core->peers, stored->name, &stored->saved,
                                        &stored->revision, error);
    tv_store_reader *reader = tv_store_reader_open(tv_store_path(core->store), error);
    const bool ok = reader && tv_store_read_portfolio(reader, stored->name, &stored->saved, error);
    tv_store_reader_close(reader);
    return ok;
}

tv_book_record *tv_stored_record_load(tv_stored_record *stored, const tv_core *core,
                                      tv_error *error) {
    const tv_bytes *saved = &stored->saved;
    tv_error why = {TV_ERR_MEMORY, "out of memory"};
    tv_book_record *record = NULL;
    if ((saved->size || read_saved(stored, core, &why)) && !saved->failed)
        record = saved->size
                     ? tv_book_record_load((tv_cursor){saved->data, saved->size, false}, &why)
                     : tv_book_record_create();
    if (!record)
        tv_error_set(error, why.code, "cannot read the record of portfolio \"%s\": %s",
                     stored->name, why.message);
    return record;
}

static bool write_saved(tv_stored_record *stored, const tv_core *core, tv_error *error) {
    if (core->peers)
        return core->peers->write_record(core->peers, stored->name, &stored->saved,
                                         &stored->revision, error);
    if (tv_store_failing(core->store, error))
        return false;
    tv_write *write = tv_store_new_write(core->store);
    if (!write || !tv_write_portfolio(write, stored->name, &stored->saved)) {
        tv_store_discard(core->store, write);
        return TV_FAIL_MEMORY(error);
    }
    tv_store_submit(core->store, write);
    return true;
}

bool tv_stored_record_write(tv_stored_record *stored, const tv_core *core, tv_error *error) {
    tv_error why;
    return write_saved(stored, core, &why) ||
           TV_FAIL(error, why.code, "cannot save the record of portfolio \"%s\": %s", stored->name,
                   why.message);
}
