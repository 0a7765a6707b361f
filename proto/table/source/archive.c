#include "proto/table/source/archive.h"

#include "proto/text/span.h"

#include <archive.h>
#include <archive_entry.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MEMBERS_MAX = 100000, NAME_SIZE_MAX = 512 };

struct tv_archive {
    const tv_input *input;
    bool bare;
    locale_t utf8;
    tv_bytes members;
    struct archive *handle;
    tv_bytes chunk;
    int64_t offset;
    tv_error failure; /* of a callback */
    const tv_archive_member *member;
    int64_t unpacked;
};

static la_ssize_t on_read(struct archive *handle, void *context, const void **data) {
    tv_archive *archive = context;
    (void)handle;
    tv_bytes_clear(&archive->chunk);
    const tv_flow flow =
        tv_input_read(archive->input, &archive->offset, &archive->chunk, 0, &archive->failure);
    *data = archive->chunk.data;
    return flow == TV_FLOW_DATA || flow == TV_FLOW_END ? (la_ssize_t)archive->chunk.size : -1;
}

static la_int64_t on_seek(struct archive *handle, void *context, la_int64_t offset, int whence) {
    tv_archive *archive = context;
    (void)handle;
    const int64_t size = archive->input->size;
    const int64_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? archive->offset : size;
    if (offset < -base || offset > size - base)
        return ARCHIVE_FATAL;
    return archive->offset = base + offset;
}

static la_int64_t on_skip(struct archive *handle, void *context, la_int64_t count) {
    return on_seek(handle, context, count, SEEK_CUR) < 0 ? 0 : count;
}

static bool fail(const tv_archive *archive, tv_error *error) {
    if (archive->failure.code)
        return TV_FAIL(error, archive->failure.code, "%s", archive->failure.message);
    const char *cause = archive_error_string(archive->handle);
    if (cause && strcasestr(cause, "compression method"))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "it is packed by a method that cannot be read here, such as the Deflate64 "
                       "that Windows uses for large files: unpack it first, with unzip or 7z");
    return TV_FAIL(error, TV_ERR_CORRUPT,
                   "the packed data is damaged or cut short (%s): download it again",
                   tv_span_excerpt(tv_span_trim(tv_span_of(cause ? cause : "no end"))).text);
}

/* An archive gets no filters and a stream no format, so that each layer is seen and bounded. */
static bool restart(tv_archive *archive, tv_error *error) {
    archive_read_free(archive->handle);
    struct archive *handle = archive->handle = archive_read_new();
    if (!handle)
        return TV_FAIL_MEMORY(error);
    archive->offset = 0;
    if (archive->bare) {
        archive_read_support_filter_xz(handle);
        archive_read_support_filter_zstd(handle);
        archive_read_support_filter_bzip2(handle);
        archive_read_support_filter_lz4(handle);
        archive_read_support_format_raw(handle);
        archive_read_support_format_empty(handle);
    } else {
        archive_read_support_format_zip_seekable(handle);
        archive_read_support_format_tar(handle);
        archive_read_support_format_7zip(handle);
    }
    archive_read_set_read_callback(handle, on_read);
    archive_read_set_seek_callback(handle, on_seek);
    archive_read_set_skip_callback(handle, on_skip);
    archive_read_set_callback_data(handle, archive);
    return archive_read_open1(handle) == ARCHIVE_OK || fail(archive, error);
}

/* Moves to the next regular file. libarchive drops a name that the locale cannot spell. */
static tv_flow next_file(tv_archive *archive, struct archive_entry **entry, tv_error *error) {
    const locale_t before = uselocale(archive->utf8);
    int result;
    do
        result = archive_read_next_header(archive->handle, entry);
    while ((result == ARCHIVE_OK || result == ARCHIVE_WARN) &&
           archive_entry_filetype(*entry) != AE_IFREG);
    uselocale(before);
    if (result == ARCHIVE_OK || result == ARCHIVE_WARN)
        return TV_FLOW_DATA;
    return result == ARCHIVE_EOF || fail(archive, error) ? TV_FLOW_END : TV_FLOW_FAILED;
}

static bool add_member(tv_archive *archive, const char *name, int64_t size, tv_error *error) {
    if (archive->members.size / sizeof(tv_archive_member) == MEMBERS_MAX)
        return TV_FAIL(error, TV_ERR_LIMIT, "the archive has over %d files: unpack it first",
                       MEMBERS_MAX);
    char *copy = strndup(name ? name : "?", NAME_SIZE_MAX);
    tv_archive_member *member =
        copy ? (void *)tv_bytes_extend(&archive->members, sizeof *member) : NULL;
    if (!member) {
        free(copy);
        return TV_FAIL_MEMORY(error);
    }
    *member = (tv_archive_member){copy, size > 0 ? size : 0};
    return true;
}

static bool list(tv_archive *archive, tv_error *error) {
    if (archive->bare)
        return add_member(archive, "", 0, error);
    struct archive_entry *entry;
    tv_flow flow = restart(archive, error) ? TV_FLOW_DATA : TV_FLOW_FAILED;
    int64_t total = 0;
    while (flow == TV_FLOW_DATA && (flow = next_file(archive, &entry, error)) == TV_FLOW_DATA) {
        const int64_t size = archive_entry_size(entry);
        if (size > 0 && __builtin_add_overflow(total, size, &total))
            total = INT64_MAX;
        if (!tv_check_expansion(archive->input->size, total, error) ||
            !add_member(archive, archive_entry_pathname(entry), size, error))
            return false;
    }
    return flow == TV_FLOW_END;
}

tv_archive *tv_archive_open(const tv_input *input, bool bare, tv_error *error) {
    tv_archive *archive = calloc(1, sizeof *archive);
    if (!archive) {
        tv_flow_out_of_memory(error);
        return NULL;
    }
    archive->input = input;
    archive->bare = bare;
    archive->utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    if (list(archive, error))
        return archive;
    tv_archive_close(archive);
    return NULL;
}

void tv_archive_close(tv_archive *archive) {
    if (!archive)
        return;
    size_t count;
    const tv_archive_member *members = tv_archive_members(archive, &count);
    for (size_t i = 0; i < count; i++)
        free(members[i].name);
    archive_read_free(archive->handle);
    if (archive->utf8)
        freelocale(archive->utf8);
    tv_bytes_free(&archive->members);
    tv_bytes_free(&archive->chunk);
    free(archive);
}

const tv_archive_member *tv_archive_members(const tv_archive *archive, size_t *count) {
    *count = archive->members.size / sizeof(tv_archive_member);
    return (const tv_archive_member *)archive->members.data;
}

const tv_archive_member *tv_archive_find(const tv_archive *archive, const char *name) {
    size_t count;
    const tv_archive_member *members = tv_archive_members(archive, &count);
    for (size_t i = 0; i < count; i++)
        if (strcasecmp(members[i].name, name) == 0)
            return &members[i];
    return NULL;
}

bool tv_archive_enter(tv_archive *archive, const tv_archive_member *member, tv_error *error) {
    if (!restart(archive, error))
        return false;
    struct archive_entry *entry = NULL;
    for (const tv_archive_member *at = (const tv_archive_member *)archive->members.data;
         at <= member; at++) {
        const tv_flow flow = next_file(archive, &entry, error);
        if (flow != TV_FLOW_DATA)
            return flow == TV_FLOW_END &&
                   TV_FAIL(error, TV_ERR_NOT_FOUND, "there is no data in it");
    }
    archive->member = member;
    archive->unpacked = 0;
    return !archive_entry_is_encrypted(entry) ||
           TV_FAIL(error, TV_ERR_INVALID, "the archive needs a password: unpack it first");
}

tv_flow tv_archive_read(tv_archive *archive, tv_bytes *out, size_t size, tv_error *error) {
    uint8_t *room = tv_bytes_extend(out, size);
    if (!room)
        return tv_flow_out_of_memory(error);
    const la_ssize_t got = archive_read_data(archive->handle, room, size);
    out->size -= size - (size_t)(got > 0 ? got : 0);
    archive->unpacked += got > 0 ? got : 0;
    /* The size that a member claims may be false, and a stream claims none. */
    const int64_t packed = archive->bare ? archive->offset : archive->input->size;
    if (got < 0 ? !fail(archive, error) : !tv_check_expansion(packed, archive->unpacked, error))
        return TV_FLOW_FAILED;
    return got ? TV_FLOW_DATA : TV_FLOW_END;
}

double tv_archive_progress(const tv_archive *archive) {
    const bool sized = archive->member && archive->member->size > 0;
    const double done = (double)(sized ? archive->unpacked : archive->offset);
    const double total = (double)(sized ? archive->member->size : archive->input->size);
    return done < total ? done / total : 1;
}
