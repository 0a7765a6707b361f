#include "client/lib/past_spool.h"

#include "client/lib/failure.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* In hexadecimal this is half of what a command may have. Each symbol holds one in memory. */
enum { PART_BYTES = (16 << 10) - 256 };

static const char *folder(void) {
    const char *given = getenv("TMPDIR");
    return given && *given ? given : "/tmp";
}

static tickvol_status explain(void) {
    return TV_CLIENT_FAIL(TICKVOL_FAILED,
                          "cannot keep the ticks to be backfilled in %s: %s; set TMPDIR to a "
                          "folder with room",
                          folder(), strerror(errno));
}

static bool open_file(tv_past_spool *spool) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/tickvol-XXXXXX", folder());
    const int descriptor = mkostemp(path, O_CLOEXEC);
    if (descriptor < 0)
        return false;
    unlink(path);
    if (!(spool->file = fdopen(descriptor, "w+b")))
        close(descriptor);
    return spool->file;
}

void tv_past_spool_close(tv_past_spool *spool) {
    if (spool->file)
        fclose(spool->file);
}

void tv_spooled_free(tv_spooled *spooled) {
    tv_bytes_free(&spooled->open.frame);
    tv_bytes_free(&spooled->parts);
    *spooled = (tv_spooled){0};
}

tickvol_status tv_past_spool_seal(tv_past_spool *spool, tv_spooled *spooled) {
    const tv_bytes *frame = &spooled->open.frame;
    if (!spooled->open.count)
        return TICKVOL_OK;
    if ((!spool->file && !open_file(spool)) ||
        fwrite(frame->data, frame->size, 1, spool->file) != 1 || fflush(spool->file) != 0)
        return explain();
    const tv_spooled_part part = {spool->size, (uint32_t)frame->size, spooled->open.count};
    tv_put_raw(&spooled->parts, &part, sizeof part);
    spool->size += part.size;
    tv_batch_clear(&spooled->open);
    return spooled->parts.failed ? TV_CLIENT_NO_MEMORY() : TICKVOL_OK;
}

tickvol_status tv_past_spool_add(tv_past_spool *spool, tv_spooled *spooled, const char *symbol,
                                 const tv_tick *tick) {
    tv_batch_add(&spooled->open, symbol, tick);
    if (spooled->open.frame.failed)
        return TV_CLIENT_NO_MEMORY();
    spooled->ticks++;
    return spooled->open.frame.size < PART_BYTES ? TICKVOL_OK : tv_past_spool_seal(spool, spooled);
}

size_t tv_spooled_count(const tv_spooled *spooled) {
    return spooled->parts.size / sizeof(tv_spooled_part);
}

const tv_spooled_part *tv_spooled_at(const tv_spooled *spooled, size_t index) {
    return (const tv_spooled_part *)(const void *)spooled->parts.data + index;
}

tickvol_status tv_past_spool_read(const tv_past_spool *spool, const tv_spooled_part *part,
                                  tv_bytes *frame) {
    tv_bytes_clear(frame);
    uint8_t *place = tv_bytes_extend(frame, part->size);
    if (!place)
        return TV_CLIENT_NO_MEMORY();
    return pread(fileno(spool->file), place, part->size, (off_t)part->offset) == part->size
               ? TICKVOL_OK
               : explain();
}
