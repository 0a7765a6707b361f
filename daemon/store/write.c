#include "daemon/store/write.h"

#include <stdio.h>
#include <string.h>

bool tv_write_open_row(tv_write *write, uint64_t position) {
    write->row_offset = write->rows.size;
    if (!tv_bytes_extend(&write->rows, sizeof(tv_row_header))) {
        write->rows.failed = false;
        return false;
    }
    write->row_position = position;
    write->row = (tv_row_writer){0};
    return true;
}

void tv_write_close_row(tv_write *write) {
    if (!write->row_position)
        return;
    const tv_row_header header = {write->row_position,
                                  write->rows.size - write->row_offset - sizeof header};
    memcpy(write->rows.data + write->row_offset, &header, sizeof header);
    if (header.size == 0)
        write->rows.size = write->row_offset;
    write->row_position = 0;
}

bool tv_write_record(tv_write *write, const tv_record *record) {
    return tv_row_put(&write->row, &write->rows, record);
}

static bool add_change(tv_write *write, const tv_change_header *header, const void *data) {
    uint8_t *place = tv_bytes_extend(&write->changes, sizeof *header + header->size);
    write->changes.failed = false;
    if (!place)
        return false;
    memcpy(place, header, sizeof *header);
    memcpy(place + sizeof *header, data, header->size);
    return true;
}

bool tv_write_snapshot(tv_write *write, const tv_snapshot_label *label, const tv_bytes *snapshot) {
    const tv_change_header header = {
        .kind = TV_CHANGE_SNAPSHOT, .label = *label, .size = snapshot->size};
    if (!add_change(write, &header, snapshot->data))
        return false;
    write->snapshot_bytes += snapshot->size;
    return true;
}

bool tv_write_portfolio(tv_write *write, const char *name, const tv_bytes *record) {
    tv_change_header header = {.kind = TV_CHANGE_PORTFOLIO, .size = record->size};
    snprintf(header.label.symbol, sizeof header.label.symbol, "%s", name);
    if (!add_change(write, &header, record->data))
        return false;
    write->snapshot_bytes += record->size;
    return true;
}

bool tv_write_history(tv_write *write, const void *changes, size_t size) {
    tv_put_raw(&write->history, changes, size);
    const bool ok = !write->history.failed;
    write->history.failed = false;
    return ok;
}

static bool reserve(tv_bytes *bytes, size_t size) {
    const size_t used = bytes->size;
    const bool ok = !size || tv_bytes_extend(bytes, size);
    bytes->size = used;
    bytes->failed = false;
    return ok;
}

bool tv_write_reserve(tv_write *write, size_t snapshot_size, size_t history_size) {
    return reserve(&write->changes,
                   TV_SNAPSHOT_SLOTS * (sizeof(tv_change_header) + snapshot_size)) &&
           reserve(&write->history, history_size);
}

bool tv_write_removal(tv_write *write, const char *symbol, const tv_bytes *history) {
    tv_change_header header = {.kind = TV_CHANGE_REMOVAL};
    snprintf(header.label.symbol, sizeof header.label.symbol, "%s", symbol);
    if (!reserve(&write->history, history->size) || !add_change(write, &header, ""))
        return false;
    if (tv_write_record(write, &(tv_record){TV_RECORD_REMOVE, symbol, strlen(symbol), NULL, NULL}))
        return tv_write_history(write, history->data, history->size);
    write->changes.size -= sizeof header;
    return false;
}

bool tv_write_alert(tv_write *write, const char *name, unsigned kind, const tv_bytes *message) {
    tv_change_header header = {.kind = TV_CHANGE_ALERT, .size = message->size, .alert_kind = kind};
    snprintf(header.label.symbol, sizeof header.label.symbol, "%s", name);
    return add_change(write, &header, message->data);
}

bool tv_write_alerts_removal(tv_write *write, const char *name, unsigned spared_kind) {
    tv_change_header header = {.kind = TV_CHANGE_ALERTS_REMOVAL, .alert_kind = spared_kind};
    snprintf(header.label.symbol, sizeof header.label.symbol, "%s", name);
    return add_change(write, &header, "");
}

bool tv_write_alerts_copy(tv_write *write, const char *name, const char *to) {
    tv_change_header header = {.kind = TV_CHANGE_ALERTS_COPY, .size = strlen(to) + 1};
    snprintf(header.label.symbol, sizeof header.label.symbol, "%s", name);
    return add_change(write, &header, to);
}

size_t tv_write_size(const tv_write *write) {
    return write->rows.size + write->changes.size + write->history.size;
}
