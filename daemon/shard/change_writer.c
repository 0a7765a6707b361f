#include "daemon/shard/change_writer.h"

bool tv_change_writer_must_skip(const tv_change_writer *writer) {
    const tv_journal_writer *journal = writer->journal_writer;
    return writer->may_skip &&
           tv_store_queued_history_bytes(journal->store) >= journal->options->store.queue_bytes;
}

tv_bytes *tv_change_writer_begin(tv_change_writer *writer) {
    tv_bytes_clear(&writer->scratch);
    return &writer->scratch;
}

bool tv_change_writer_write(tv_change_writer *writer, const char *symbol, const tv_bytes *changes) {
    if (changes->failed)
        return false;
    if (writer->mirror && !writer->mirror->take(writer->mirror, symbol, changes))
        return true;
    tv_write *write = tv_journal_writer_write(writer->journal_writer);
    return write && tv_write_history(write, changes->data, changes->size);
}
