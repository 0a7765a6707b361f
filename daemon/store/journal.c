#include "daemon/store/journal.h"

#include "proto/base/memory.h"
#include "proto/batch.h"
#include "proto/symbol.h"

#include <string.h>

/* Tags beside those of tv_record_kind. */
enum {
    TAG_SYMBOL = 0x80,   /* u8 length, the bytes */
    TAG_SETTINGS = 0x81, /* u32 size, the text with its terminator */
};

static void put_symbol(tv_row_writer *row, tv_bytes *out, const char *symbol, size_t length) {
    if (row->symbol_offset && out->data[row->symbol_offset - 1] == length &&
        tv_same_bytes(out->data + row->symbol_offset, symbol, length))
        return;
    uint8_t *place = tv_bytes_extend(out, 2 + length);
    if (!place)
        return;
    place[0] = TAG_SYMBOL;
    place[1] = (uint8_t)length;
    memcpy(place + 2, symbol, length);
    row->symbol_offset = out->size - length;
}

static void put_settings(tv_row_writer *row, tv_bytes *out, const char *text) {
    if (row->settings_offset && strcmp((const char *)out->data + row->settings_offset, text) == 0)
        return;
    const size_t size = strlen(text) + 1;
    tv_put_u8(out, TAG_SETTINGS);
    tv_put_u32(out, (uint32_t)size);
    row->settings_offset = out->size;
    tv_put_raw(out, text, size);
}

bool tv_row_put(tv_row_writer *row, tv_bytes *out, const tv_record *record) {
    const tv_row_writer before = *row;
    const size_t size = out->size;
    put_symbol(row, out, record->symbol, record->symbol_length);
    if (record->settings)
        put_settings(row, out, record->settings);
    tv_put_u8(out, (uint8_t)record->kind);
    if (record->tick)
        tv_put_tick(out, record->tick);
    if (!out->failed)
        return true;
    *row = before;
    out->size = size;
    out->failed = false;
    return false;
}

static void get_symbol(tv_row_reader *row) {
    const size_t length = tv_get_u8(&row->in);
    const char *text = (const char *)tv_get_raw(&row->in, length);
    if (!text || tv_symbol_fault(text, length)) {
        row->in.failed = true;
        return;
    }
    memcpy(row->symbol, text, length);
    row->symbol[length] = '\0';
    row->symbol_length = length;
}

static void get_settings(tv_row_reader *row) {
    const size_t size = tv_get_u32(&row->in);
    row->settings = (const char *)tv_get_raw(&row->in, size);
    row->in.failed |= !row->settings || size == 0 || row->settings[size - 1] != '\0';
}

static bool get_record(tv_row_reader *row, uint8_t tag, tv_record *record) {
    *record = (tv_record){tag, row->symbol, row->symbol_length, NULL, NULL};
    if (tag == TV_RECORD_TICK) {
        tv_get_tick(&row->in, &row->tick);
        record->tick = &row->tick;
    } else if (tag == TV_RECORD_CREATE || tag == TV_RECORD_CONFIGURE) {
        record->settings = row->settings;
        row->in.failed |= !row->settings;
    } else {
        row->in.failed |= tag != TV_RECORD_REMOVE;
    }
    row->in.failed |= row->symbol_length == 0;
    return !row->in.failed;
}

bool tv_row_next(tv_row_reader *row, tv_record *record) {
    while (row->in.left && !row->in.failed) {
        const uint8_t tag = tv_get_u8(&row->in);
        if (tag == TAG_SYMBOL)
            get_symbol(row);
        else if (tag == TAG_SETTINGS)
            get_settings(row);
        else
            return get_record(row, tag, record);
    }
    return false;
}
