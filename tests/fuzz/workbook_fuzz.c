/* Workbooks. The input is their parts, between form feeds: a zip's checksums would stop nearly
 * every change before it reached the XML. */
#include "tests/fuzz/reading.h"

#include <archive.h>
#include <archive_entry.h>
#include <stdlib.h>

enum { ZIP_OVERHEAD = 1 << 12 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const parts[] = {"xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/s",
                                        "xl/t", "xl/w"};
    const size_t capacity = size + ZIP_OVERHEAD;
    char *zip = malloc(capacity);
    size_t used = 0;
    struct archive *out = archive_write_new();
    archive_write_set_format_zip(out);
    archive_write_zip_set_compression_store(out);
    archive_write_open_memory(out, zip, capacity, &used);
    for (size_t i = 0; i < sizeof parts / sizeof *parts && size; i++) {
        const uint8_t *end = memchr(data, '\f', size);
        const size_t length = end ? (size_t)(end - data) : size;
        struct archive_entry *entry = archive_entry_new();
        archive_entry_set_pathname(entry, parts[i]);
        archive_entry_set_filetype(entry, AE_IFREG);
        archive_entry_set_size(entry, (la_int64_t)length);
        archive_write_header(out, entry);
        archive_write_data(out, data, length);
        archive_entry_free(entry);
        data += length + (end != NULL);
        size -= length + (end != NULL);
    }
    archive_write_free(out);
    read_bytes(zip, used, &(tv_reader_options){0});
    free(zip);
    return 0;
}
